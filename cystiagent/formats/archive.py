"""Zip archives and compressed files, unpacked in memory and only up to a limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from cystiagent.checks.limits import MOST_FILE_BYTES
from cystiagent.errors import InputError
from cystiagent.messages import said

EXPORT_LESS = said("Export only the households, without the unused columns.")
_STREAMS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_compressed(data: bytes) -> bool:
    return any(re.match(mark, data) for mark in _STREAMS)


def decompress(data: bytes) -> bytes:
    opener = next(each for mark, each in _STREAMS.items() if re.match(mark, data))
    with _unpacking(), opener(io.BytesIO(data)) as stream:
        content = stream.read(MOST_FILE_BYTES + 1)
    _check_size(len(content))
    return content


def member_names(data: bytes) -> list[str]:
    """The files in a zip archive, without the hidden twins that macOS and Office add."""
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return [name for name in names if not PurePosixPath(name).name.startswith((".", "~$"))]


def unzip(data: bytes, names: Iterable[str]) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.getinfo(name) for name in names}
        if any(member.flag_bits & 1 for member in members.values()):
            raise InputError("this archive has a password. Unpack it, and give the file inside.")
        _check_size(sum(member.file_size for member in members.values()))
        with _unpacking():
            return {
                name: archive.open(part).read(part.file_size + 1) for name, part in members.items()
            }


def too_large_unpacked(most_bytes: int, remedy: str) -> InputError:
    size = most_bytes / 1e6
    return InputError(
        "it unpacks to more than the limit of {size:,.0f} MB. {remedy}", size=size, remedy=remedy
    )


def _check_size(size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise too_large_unpacked(MOST_FILE_BYTES, EXPORT_LESS)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _DAMAGED as error:
        raise InputError(
            "this compressed file cannot be unpacked ({error}). It may be damaged or cut short. "
            "Copy it again, or unpack it and give the file inside.",
            error=error,
        ) from None
