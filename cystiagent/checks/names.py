"""Matching the names that users type to the names that the program knows."""

import difflib
import inspect
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, Self, TypeVar

from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, at_fault, field_named, must_be
from cystiagent.messages import Message, said

T = TypeVar("T")

_MOST_LISTED = 16
# Each of these is an item of a list or a table, so only the caller knows the field.
_ITEMS = {
    *("key", "setting", "parameter", "column", "outcome", "scenario", "intervention"),
    *("village", "chart", "reporter", "variable", "distribution"),
}


def plain_name(name: object) -> str:
    """The spelling in which `Home-Range`, `home range` and `home_range` are equal."""
    return re.sub(r"[\s_-]+", "_", plain_spaces(str(name)).strip().lower())


def known_name(name: object, known: Collection[str], what: str, field: str | None = None) -> str:
    """The member of `known` that `name` spells, or an error that suggests the nearest.

    `what` is the kind of name, such as "method". It is the error's field too, unless one is given.
    """
    if isinstance(name, str) and name in known:
        return name
    spellings = {plain_name(candidate): candidate for candidate in known}
    if plain_name(name) in spellings:
        return spellings[plain_name(name)]
    message = said("unknown {what} {name!r}.", what=_noun(what), name=str(name))
    brief = len(known) <= _MOST_LISTED
    for nearest in difflib.get_close_matches(plain_name(name), spellings, 1, 0.6 if brief else 0.3):
        message = said("{error} Did you mean {name!r}?", error=message, name=spellings[nearest])
    if brief and known:
        message = said("{error} Choose from: {names}.", error=message, names=", ".join(known))
    raise InputError(message, field=field or (None if what in _ITEMS else field_named(what)))


def chosen_name(what: str, text: object, required: bool = False) -> str:
    """A name that the user chose, with plain spaces."""
    is_line = isinstance(text, str) and plain_spaces(text).isprintable()
    if not is_line or (required and not plain_spaces(str(text)).strip()):
        with at_fault("name"):
            raise must_be(what, said("one line of text"), repr(text))
    return plain_spaces(str(text))


def require_table(given: object) -> None:
    if not isinstance(given, Mapping):
        raise InputError(
            "expected a table of name = value lines, but found {given!r}.", given=given
        )


def known_keys(
    table: Mapping[str, T],
    known: Collection[str],
    what: str,
    belongs_elsewhere: Callable[[str], str | None] = lambda key: None,
    aliases: Mapping[str, str] | None = None,
) -> dict[str, T]:
    """`table` with its keys in their known spelling, each given once.

    `belongs_elsewhere` may say where a key that is unknown here should stand. `aliases` are
    other plain names for the known ones.
    """
    require_table(table)
    result: dict[str, T] = {}
    for key, value in table.items():
        if plain_name(key) not in known and (place := belongs_elsewhere(plain_name(key))):
            raise InputError(
                "{key} is in the wrong place. Put it {place}.", field=str(key), key=key, place=place
            )
        name = known_name((aliases or {}).get(plain_name(key), key), known, what, str(key))
        if name in result:
            raise InputError(
                "{what} {name!r} is given twice. Keep one.", field=name, what=_noun(what), name=name
            )
        result[name] = value
    return result


def _noun(what: str) -> Message:
    """The catalogue finds these words where `known_name` and `known_keys` are called."""
    return what if isinstance(what, Message) else Message(what, id=what)


class CheckedKeywords:
    """A base for classes whose constructor answers a mistyped keyword with the nearest name."""

    def __new__(cls, *args: Any, **keywords: Any) -> Self:
        known = list(inspect.signature(cls.__init__).parameters)[1:] if keywords else []
        for keyword in keywords:
            known_name(keyword, known, said("setting of {name}", name=cls.__name__), keyword)
        return super().__new__(cls)
