"""Results of formats 1 and 2 hold only English. This finds the messages that it was made from.

earlier.json has the templates of those releases, each with its kind and with the id that it has
now. It is frozen: rewording a message changes nothing here.

A placeholder with !s holds more of our own text, of the kind that it is named after: "Calibration:
{note!s}". {each_note!s} would be a list of such. All others hold figures or the user's text.
"""

import ast
import functools
import json
import re
import string
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from cystiagent.messages import CAPITAL, COMMA, Message, either, figure, stored

TEMPLATES = Path(__file__).with_name("earlier.json")
_Piece = tuple[str, str | None, str | None, str | None]  # text, then a name, format and conversion
_EACH = "each_"
_FIGURE = re.compile(r"[-+]?\d[\d,]*(\.\d+)?(e[-+]\d+)?%?")
_CUT_LIST = re.compile(r"((?:.*?, ){3}.*) and (\d[\d,]*) more", re.DOTALL)
_LAST_NAME = re.compile(r"""(.+) and (\w+|'.*'|".*")""")
_AND = stored("list.and", "{first} and {last}")
_AND_MORE = stored("list.more", "{first} and {n:,} more")


class _Template(NamedTuple):
    id: str
    pieces: list[_Piece]
    plural: dict[str, int]  # an `n` that goes with this form, if the message has a plural


def recognised(kind: str, text: str) -> str:
    """Text that fits no template of its kind, such as still older wording, stays as it is."""
    return text if isinstance(text, Message) else _read(kind, text) or text


@functools.cache
def _templates(kind: str) -> list[_Template]:
    """The one with the most words of its own comes first, as the least likely to mislead."""
    templates = [
        _Template(id, list(string.Formatter().parse(form)), {"n": n} if forms[1:] else {})
        for id, *forms in json.loads(TEMPLATES.read_bytes()).get(kind, ())
        for n, form in enumerate(forms, start=1)
    ]
    return sorted(templates, key=lambda template: -sum(len(piece[0]) for piece in template.pieces))


@functools.lru_cache(maxsize=10_000)
def _read(kind: str, text: str) -> str | None:
    if kind == "listed":  # the first few of the user's names, or of row numbers
        cut = _CUT_LIST.fullmatch(text)
        return _AND_MORE.format(first=cut[1], n=_number(cut[2])) if cut else text
    if kind == "names":  # in code, or in quotes
        last = _LAST_NAME.fullmatch(text)
        return _AND.format(first=last[1], last=last[2]) if last else text
    if kind == "settings":  # in code, of which any one will do
        return either(text.split(" or "))
    found = _lists(kind, text) if kind.startswith(_EACH) else _messages(kind, text)
    return next(found, text if kind == "description" else None)


def _lists(kind: str, text: str) -> Iterator[Message]:
    """Several of one kind, as in "a, b and c" or "a, b and 3 more"."""
    item_kind = kind.removeprefix(_EACH)
    for gap in re.finditer(", | and ", text):
        if first := _read(item_kind, text[: gap.start()]):
            rest = text[gap.end() :]
            if more := re.fullmatch(r"(\d[\d,]*) more", rest):
                yield _AND_MORE.format(first=first, n=_number(more[1]))
            elif last := _read(kind, rest):
                yield (COMMA if gap[0] == ", " else _AND).format(first=first, last=last)
    yield from _messages(item_kind, text)


def _messages(kind: str, text: str) -> Iterator[Message]:
    if kind == "strategy" and (alone := _read("lasting", text[:1].lower() + text[1:])):
        yield Message(text, CAPITAL, {"text": alone})  # one that has no rounds
    for template in _templates(kind):
        for arguments in _fits(template.pieces, text):
            yield Message(text, template.id, template.plural | arguments)


def _fits(pieces: Sequence[_Piece], text: str) -> Iterator[dict[str, Any]]:
    """Each way in which the text can be the template, as the arguments that would fill it."""
    if not pieces:
        yield from [] if text else [{}]
        return
    (words, name, spec, conversion), *later = pieces
    if not text.startswith(words):
        return
    text = text[len(words) :]
    if name is None:
        yield from _fits(later, text)
        return
    ahead = f"(?={re.escape(later[0][0])})" if later else r"\Z"
    for end in (found.start() for found in re.finditer(ahead, text)):
        for arguments in _fits(later, text[end:]):
            if (value := _argument(text[:end], name, spec, conversion)) is not None:
                yield {name: value, **arguments}


def _argument(text: str, name: str, spec: str | None, conversion: str | None) -> Any:
    """What the placeholder would show as this text, or None if nothing would."""
    if conversion == "s":
        return _read(name, text)
    if conversion == "r":
        return _unquoted(text)
    if not (spec or name in ("n", "bound")):
        return text
    if not _FIGURE.fullmatch(text):
        return None
    return figure(text) if name == "bound" else _number(text)


def _unquoted(text: str) -> str | None:
    if re.fullmatch(r"""'([^'\\]|\\.)*'|"([^"\\]|\\.)*\"""", text):
        with suppress(SyntaxError, ValueError):
            return str(ast.literal_eval(text))
    return None


def _number(text: str) -> float:
    digits = text.replace(",", "")
    if digits.endswith("%"):
        return float(digits[:-1]) / 100
    return int(digits) if digits.isdigit() else float(digits)
