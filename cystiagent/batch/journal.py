"""Finished chunks on disk, in the order in which a study asks for them.

A study is a function of its inputs, so to resume is to start again and take each chunk from the
journal for as long as it lasts. The file is only appended to, and each entry has a checksum, so a
crash can spoil no more than the entry being written.
"""

import json
import os
import struct
import time
import zlib
from pathlib import Path

import numpy as np

from cystiagent.batch.workers import Arrays
from cystiagent.storage.files import writing

_HEADER = struct.Struct("<QI")  # the entry's length and checksum
_SYNC_SECONDS = 5  # at most this much is lost if the machine itself goes down


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        with writing(path):
            path.touch()
            self._file = path.open("rb+", buffering=0)
        self._size = path.stat().st_size
        self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()

    def replay(self, name: str) -> Arrays | None:
        """The next entry, if it is whole and has this name. Otherwise the journal ends here."""
        start = self._file.tell()
        if start + _HEADER.size < self._size:
            length, checksum = _HEADER.unpack(self._file.read(_HEADER.size))
            entry = self._file.read(min(length, self._size - start))
            if 0 < length == len(entry) and zlib.crc32(entry) == checksum:
                stored_name, arrays = _decode(entry)
                if stored_name == name:
                    return arrays
        self._size = 0
        self._file.seek(start)
        self._file.truncate()
        return None

    def append(self, name: str, arrays: Arrays) -> None:
        entry = _encode(name, arrays)
        unwritten = memoryview(_HEADER.pack(len(entry), zlib.crc32(entry)) + entry)
        with writing(self._path):
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()


def _encode(name: str, arrays: Arrays) -> bytes:
    """A line of JSON that lists the arrays, and then their bytes."""
    listing = [(key, array.dtype.str, array.shape) for key, array in arrays.items()]
    parts = [array.tobytes() for array in arrays.values()]
    return b"".join([json.dumps([name, listing]).encode(), b"\n", *parts])


def _decode(entry: bytes) -> tuple[str, Arrays]:
    offset = entry.index(b"\n") + 1
    name, listing = json.loads(entry[:offset])
    arrays = {}
    for key, dtype, shape in listing:
        arrays[key] = np.ndarray(shape, dtype, entry, offset).copy()
        offset += arrays[key].nbytes
    return name, arrays
