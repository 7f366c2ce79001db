"""A SHA-256 checksum of a whole file, kept inside it.

It is found by its label and checked before HDF5 sees the file, since HDF5 can hang on damage.
"""

import hashlib
from io import BufferedIOBase

_LABEL = b"cystiagent sha256 "
_DIGITS = 64
BLANK = _LABEL + b"0" * _DIGITS  # to be written near the start of the file
_SEARCHED = 2**16  # bytes


def seal(stream: BufferedIOBase) -> None:
    """Fill in the blank of a finished file."""
    place = _place(stream)
    assert place is not None
    digest = _digest(stream, place)
    stream.seek(place)
    stream.write(digest)


def is_whole(stream: BufferedIOBase) -> bool | None:
    """Whether the file matches its checksum, or None if it has none."""
    place = _place(stream)
    if place is None:
        return None
    stream.seek(place)
    return stream.read(_DIGITS) == _digest(stream, place)


def _place(stream: BufferedIOBase) -> int | None:
    stream.seek(0)
    found = stream.read(_SEARCHED).find(_LABEL)
    return None if found < 0 else found + len(_LABEL)


def _digest(stream: BufferedIOBase, place: int) -> bytes:
    """Of everything but the checksum's own digits."""
    stream.seek(0)
    digest = hashlib.sha256(stream.read(place))
    stream.seek(place + _DIGITS)
    return hashlib.file_digest(stream, lambda: digest).hexdigest().encode()
