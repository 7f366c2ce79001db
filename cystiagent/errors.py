"""What the user is told when input is wrong or a result needs care."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from cystiagent.messages import Message, said


class InputError(ValueError):
    """Bad input. The `message` names the cause and how to mend it.

    `field` names the argument, option or setting that is at fault, if it is one alone. A field
    inside another follows it after a dot, as in "parameters.home_range".

    Parameters
    ----------
    template : str
        The English, with placeholders, such as "{name} is given twice. Keep one."
    field : str, optional
        What is at fault, such as "runs".
    **values
        What fills each placeholder.
    """

    def __init__(
        self, template: object = "", /, *, field: str | None = None, **values: Any
    ) -> None:
        if values or not isinstance(template, Message):
            template = said(str(template), **values)
        self.message = template
        self.field = field
        super().__init__(self.message)

    def in_language(self, lang: str) -> str:
        """The message in another language, as far as its catalogue goes.

        Parameters
        ----------
        lang : str
            The language's code, such as "es" for Spanish.
        """
        language = import_module("cystiagent.locale.language")  # a layer above this one
        with language.speaking(lang):
            return str(language.translated(self.message))


class ModelWarning(UserWarning):
    """The result was computed, but should be read with care."""


@contextmanager
def located(place: object, field: str | None = None) -> Iterator[None]:
    """Put the file, table or option in front of any InputError raised inside."""
    with at_fault(field):
        try:
            yield
        except InputError as error:
            raise InputError(
                "{place}: {error}", field=error.field, place=place, error=error.message
            ) from error.__cause__


@contextmanager
def at_fault(field: str | None) -> Iterator[None]:
    """Blame any InputError raised inside on this field, or on the part of it that it names."""
    try:
        yield
    except InputError as error:
        if field and not f"{error.field}.".startswith(f"{field}."):
            error.field = f"{field}.{error.field}" if error.field else field
        raise


def field_named(name: object) -> str | None:
    """The name as a field, unless it is a phrase such as "the wait of Cruz"."""
    return str(name) if all(map(str.isidentifier, str(name).split("."))) else None


def refusal_of(name: str, template: str, /, **values: Any) -> InputError:
    """An error about one named value. The name fills {name}, and is the field at fault."""
    return InputError(template, field=field_named(name), name=name, **values)


def must_be(name: str, kind: str, found: str) -> InputError:
    """The refusal of a value. `kind` is a message, such as "a whole number"."""
    return refusal_of(name, "{name} must be {kind}, but is {found}.", kind=kind, found=found)


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a ModelWarning, at the line that called the public function."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith("cystiagent."):
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, ModelWarning, stacklevel=level)
