"""Finding the messages in the source, and keeping a catalogue in step with them."""

import ast
import string
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2.ext import extract_from_ast

from cystiagent.locale.language import as_forms

PACKAGE = Path(__file__).parents[1]
_Found = Iterator[tuple[str | None, Any]]  # a context, and a message or its singular and plural
# For each marker, the places among its arguments of the context, and of the message's forms.
_MARKERS: dict[str, list[tuple[int | None, list[int]]]] = {
    "tr": [(None, [0])],
    "trc": [(0, [1])],
    "trn": [(None, [0, 1])],
    "mark": [(None, [0])],
    "said": [(None, [0])],
    "InputError": [(None, [0])],
    "refusal_of": [(None, [1])],
    "known_name": [(None, [2])],
    "known_keys": [(None, [2])],
    "stored": [(0, [1])],
    "nstored": [(0, [1, 2])],
    "Parameter": [(None, [2]), (None, [5])],  # its meaning and unit
}
_HEADER = """\
# Messages of cystiagent's reports. Say here who made and who checked the translation.
# Keep each {placeholder} exactly as it is, in any order. Options and file names stay in English."""


def messages() -> Catalog:
    found = Catalog()
    for pattern, read in (("*.py", _in_code), ("*.html", _in_page), ("builtin/*.toml", _in_file)):
        for path in sorted(PACKAGE.rglob(pattern)):
            for context, message in read(path):
                place = path.relative_to(PACKAGE).as_posix()
                found.add(message, context=context, locations=[(place, 0)])
    return found


def _in_code(path: Path) -> _Found:
    """Babel's own reader misses a message that stands deep in the arguments of another."""
    calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        texts = {
            n: node.value for n, node in enumerate(call.args) if isinstance(node, ast.Constant)
        }
        for context, places in _MARKERS.get(getattr(call.func, "id", ""), ()):
            if texts.keys() >= set(places):
                forms = tuple(texts[place] for place in places)
                about = None if context is None else str(texts[context])
                yield about, forms if forms[1:] else forms[0]


def _in_page(path: Path) -> _Found:
    source = path.read_text(encoding="utf-8")
    for _, _, message in extract_from_ast(jinja2.Environment().parse(source), ["tr"]):
        yield None, as_forms(message)[0]


def _in_file(path: Path) -> _Found:
    yield f"description.{path.stem}", tomllib.loads(path.read_text(encoding="utf-8"))["description"]


def _read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def update(path: Path) -> None:
    """Make the catalogue, or give it the new messages and take out those that are gone."""
    new = Catalog(path.stem, header_comment=_HEADER, project="cystiagent", fuzzy=False)
    catalogue = _read(path) if path.exists() else new
    catalogue.update(messages(), update_creation_date=False)
    for message in catalogue:
        message.flags -= {"python-format"}  # Babel takes "95% of" for a placeholder
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, ignore_obsolete=True, include_lineno=False)


def faults(path: Path, wanted: Catalog) -> list[str]:
    catalogue = _read(path)
    own, needed = (
        {(message.context, as_forms(message.id)): message for message in each if message.id}
        for each in (catalogue, wanted)
    )
    found = [f"missing: {key[1][0]}" for key in needed if key not in own]
    found += [f"obsolete: {message.id}" for message in catalogue.obsolete.values()]
    for key, message in own.items():
        english, forms = key[1], as_forms(message.string)
        if key not in needed:
            found.append(f"obsolete: {english[0]}")
        elif not all(forms):
            found.append(f"empty: {english[0]}")
        elif message.fuzzy:
            found.append(f"fuzzy: {english[0]}")
        elif not all(_fills_alike(form, english) for form in forms):
            found.append(f"other placeholders: {english[0]}")
    return found


def _fills_alike(form: str, english: tuple[str, ...]) -> bool:
    try:
        return _placeholders(form) in map(_placeholders, english)
    except ValueError:  # a brace is not closed
        return False


def _placeholders(text: str) -> set[tuple[str | None, ...]]:
    return {piece[1:] for piece in string.Formatter().parse(text) if piece[1] is not None}
