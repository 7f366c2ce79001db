"""English text that remembers what it was made from, so that it can be said in other languages."""

from collections.abc import Mapping
from typing import Any


class Message(str):
    """The English, with the `id` of its template and the `arguments` that filled it.

    An argument that is itself a message is translated too. Any other is a figure or the user's
    text, and is kept.
    """

    id: str
    arguments: Mapping[str, Any]

    def __new__(cls, english: str, id: str, arguments: Mapping[str, Any]) -> "Message":
        message = super().__new__(cls, english)
        message.id, message.arguments = id, arguments
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (str.__str__(self), self.id, self.arguments)

    def format(self, /, **arguments: Any) -> "Message":  # type: ignore[override]
        """Fill a message that was declared without its arguments."""
        return Message(str.format(self, **arguments), self.id, arguments)


def stored(id: str, template: str, /, **arguments: Any) -> Message:
    """A message that results may hold. Its `id` never changes, though its words may."""
    message = Message(template, id, {})
    return message.format(**arguments) if arguments else message


def nstored(id: str, singular: str, plural: str, n: int, /, **arguments: Any) -> Message:
    """As `stored`, in the form that goes with the count. That fills {n}."""
    template = singular if n == 1 else plural
    try:
        return stored(id, template, n=n, **arguments)
    except KeyError:  # TRANSITIONAL: the caller fills it later
        return stored(id, template)


def said(template: str, /, **arguments: Any) -> Message:
    """A message that is never stored, such as a part of an error. Its template is its id."""
    return stored(template, template, **arguments)
