"""English text that remembers what it was made from, so that it can be said in other languages."""

import string
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

# Two ids that have no template. They are for a message with a capital letter, and for a `figure`.
CAPITAL, FIGURE = "text.capital", "text.figure"


class Message(str):
    """The English, with the `id` of its template and the `arguments` that filled it.

    An argument that is itself a message is translated too. Any other is a figure or the user's
    text, and is kept.
    """

    id: str
    arguments: Mapping[str, Any]

    def __new__(
        cls, english: str, id: str = "", arguments: Mapping[str, Any] | None = None
    ) -> "Message":
        message = super().__new__(cls, english)
        message.id = id
        message.arguments = arguments or {}
        return message

    def format(self, /, **arguments: Any) -> "Message":  # type: ignore[override]
        """Fill a message that was declared without its arguments."""
        kept = {
            name: _kept(arguments[name], conversion)
            for _, name, _, conversion in string.Formatter().parse(self)
            if name in arguments
        }
        if "n" in arguments:  # it chooses the plural, even where it is not shown
            kept.setdefault("n", _kept(arguments["n"], None))
        return Message(str.format(self, **arguments), self.id, kept)


class _Shown(str):
    """What `repr` gave for an object, which is not to be put in quotes again."""

    __repr__ = str.__str__


def _kept(value: Any, conversion: str | None) -> str | float:
    """Text or a plain number, which any file and any other process can take."""
    if isinstance(value, Message) or type(value) in (str, bool, int, float):
        return value  # type: ignore[no-any-return]
    if conversion == "r":
        return _Shown(repr(value))
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


def stored(id: str, template: str, /, **arguments: Any) -> Message:
    """A message that results may hold. Its `id` never changes, though its words may."""
    message = Message(template, id)
    return message.format(**arguments) if arguments else message


def nstored(id: str, singular: str, plural: str, n: int, /, **arguments: Any) -> Message:
    """As `stored`, in the form that goes with the count. That fills {n}."""
    return stored(id, singular if n == 1 else plural, n=n, **arguments)


def said(template: str, /, **arguments: Any) -> Message:
    """A message that is never stored, such as a part of an error. Its template is its id."""
    return stored(template, template, **arguments)


def id_of(text: object) -> str:
    """The id of a message. It is '' for the user's text, and for old words that are not known."""
    return text.id if isinstance(text, Message) else ""


COMMA = stored("list.comma", "{first}, {last}")
_OR = stored("list.or", "{first} or {last}")


def either(choices: Sequence[str], commas: bool = False) -> str:
    """As in "a or b or c", or with `commas` "a, b or c"."""
    text = choices[0]
    for place, choice in enumerate(choices[1:], start=2):
        template = COMMA if commas and place < len(choices) else _OR
        text = template.format(first=text, last=choice)
    return text


def figure(text: str) -> Message:
    """A number that is already written out. Each language puts its own mark between thousands."""
    return Message(text, FIGURE)
