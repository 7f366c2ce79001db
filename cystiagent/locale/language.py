"""The language in which a report is being drawn, and the words that mark text for translation.

A message is a whole sentence or label, with named placeholders as in `str.format`.
"""

import functools
import string
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from cystiagent.checks.names import known_name
from cystiagent.messages import CAPITAL, FIGURE, Message

ENGLISH = "en"
CATALOGUES = Path(__file__).parent


class Entry(NamedTuple):
    """A message's singular, and its plural if it has one, beside the language's own forms."""

    english: tuple[str, ...]
    forms: tuple[str, ...]


class Language(NamedTuple):
    code: str
    entries: Mapping[tuple[str | None, str], Entry]  # by context and English singular
    by_id: Mapping[str, Entry]  # the id is the context, or else the English
    plural: Callable[[int], int]  # the place of the form that goes with a count


_IN_ENGLISH = Language(ENGLISH, {}, {}, lambda n: int(n != 1))
_CURRENT = ContextVar("language", default=_IN_ENGLISH)


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


def known_language(code: object) -> str:
    return ENGLISH if code == ENGLISH else known_name(code, languages(), "language", "lang")


def current() -> Language:
    return _CURRENT.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Only for drawing: what is stored, printed or written as CSV is made outside, in English."""
    code = known_language(code)
    token = _CURRENT.set(_IN_ENGLISH if code == ENGLISH else _read(CATALOGUES / f"{code}.po"))
    try:
        yield
    finally:
        _CURRENT.reset(token)


@functools.cache
def _read(path: Path) -> Language:
    from gettext import c2py

    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        catalogue = read_po(file)
    entries = {}
    for message in catalogue:
        entry = Entry(as_forms(message.id), as_forms(message.string))
        if message.id and all(entry.forms) and not message.fuzzy:
            entries[message.context, entry.english[0]] = entry
    by_id = {context or english: entry for (context, english), entry in entries.items()}
    return Language(path.stem, entries, by_id, c2py(catalogue.plural_expr))


def as_forms(text: Any) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, list | tuple) else (text or "",)


def translated(text: str) -> str:
    """A message in the current language, found by its id alone. Any other text is kept.

    It stays in English if the language lacks its id, or needs arguments that it does not have.
    """
    language = current()
    if not isinstance(text, Message) or language.code == ENGLISH:
        return text
    try:
        if text.id == FIGURE:
            return grouped(text)
        if text.id == CAPITAL:
            inner = translated(text.arguments["text"])
            return inner[:1].upper() + inner[1:]
        entry = language.by_id[text.id]
        place = language.plural(int(text.arguments["n"])) if entry.english[1:] else 0
        return _FILLER.vformat(entry.forms[place], (), text.arguments)
    except (LookupError, ValueError, TypeError):
        return str(text)


def tr(message: str, /, **values: Any) -> str:
    """The message in the current language, with its placeholders filled."""
    return _FILLER.format(_lookup(None, message), **values)


def trc(context: str, message: str, /, **values: Any) -> str:
    """For a message that is too short to translate without being told what it is about."""
    return _FILLER.format(_lookup(context, message), **values)


def trn(singular: str, plural: str, n: int, /, **values: Any) -> str:
    """The form that goes with the count, which fills {n}."""
    language = current()
    entry = language.entries.get((None, singular))
    form = entry.forms[language.plural(int(n))] if entry else singular if n == 1 else plural
    return _FILLER.format(form, n=n, **values)


def mark(message: str) -> str:
    """Marks a constant, which is given to `tr` where it is used."""
    return message


def grouped(figure: str) -> str:
    """With the language's mark between thousands. The decimal point stays, as in the CSV files."""
    return figure.replace(",", trc("between thousands", ","))


def _lookup(context: str | None, message: str) -> str:
    entry = current().entries.get((context, message))
    return entry.forms[0] if entry else message


class _Filler(string.Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return super().convert_field(translated(value), conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return grouped(text) if "," in format_spec else text


_FILLER = _Filler()
