"""What the user is told when input is wrong or a result needs care."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the cause and how to mend it."""


class ModelWarning(UserWarning):
    """The result was computed, but should be read with care."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the file, table or option in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
