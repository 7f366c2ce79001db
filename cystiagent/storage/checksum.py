"""A SHA-256 checksum of a whole file, kept inside it.

It is found by its label and checked before HDF5 sees the file, since HDF5 can hang on damage.
"""

import hashlib
from typing import BinaryIO

_LABEL = b"cystiagent sha256 "
_DIGITS = 64
BLANK = _LABEL + b"0" * _DIGITS  # to be written near the start of the file
_SEARCHED = 2**16  # bytes
_BLOCK = 2**20


def seal(stream: BinaryIO) -> None:
    """Fill in the blank of a finished file."""
    place = _place(stream)
    assert place is not None
    digest = _digest(stream, place)
    stream.seek(place)
    stream.write(digest)


def is_whole(stream: BinaryIO) -> bool | None:
    """Whether the file matches its checksum, or None if it has none."""
    place = _place(stream)
    if place is None:
        return None
    stream.seek(place)
    return stream.read(_DIGITS) == _digest(stream, place)


def _place(stream: BinaryIO) -> int | None:
    stream.seek(0)
    found = stream.read(_SEARCHED).find(_LABEL)
    return None if found < 0 else found + len(_LABEL)


def _digest(stream: BinaryIO, place: int) -> bytes:
    """Of everything but the checksum's own digits."""
    stream.seek(0)
    digest = hashlib.sha256(stream.read(place))
    stream.seek(place + _DIGITS)
    while block := stream.read(_BLOCK):
        digest.update(block)
    return digest.hexdigest().encode()
