"""What can be checked in a results file that has no checksum, as in format 1."""

import mmap
import re
import struct
from collections.abc import Mapping
from contextlib import suppress
from typing import BinaryIO

import pandas as pd

from cystiagent.model.parameters import PARAMETERS
from cystiagent.storage.settings import CalibrationSettings, Settings

# HDF5 keeps text in "global heaps". A heap and each item in it begin with a header of 16 bytes.
_HEAP = re.compile(rb"GCOL\x01.{11}", re.DOTALL)
_HEAP_HEADER = struct.Struct("<8xQ")  # the size of the heap
_ITEM_HEADER = struct.Struct("<H6xQ")  # the item's number and size


def require_whole_heaps(stream: BinaryIO) -> None:
    """HDF5 walks a heap by the sizes of its items, and never returns from a size of zero."""
    # Where a file cannot be mapped into memory, it is read without this check.
    with suppress(OSError), mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        starts = [match.start() for match in _HEAP.finditer(data)]
        if not all(_adds_up(data, start) for start in starts):
            raise ValueError("its text cannot be read")


def _adds_up(data: mmap.mmap, start: int) -> bool:
    end: int = start + _HEAP_HEADER.unpack_from(data, start)[0]
    place = start + _HEAP_HEADER.size
    while place + _ITEM_HEADER.size <= end <= len(data):
        number, size = _ITEM_HEADER.unpack_from(data, place)
        if number == 0:  # the free space, which comes last
            return bool(place + size == end)
        place += _ITEM_HEADER.size + size + -size % 8
    return place <= end <= len(data)


def require_possible(settings: Settings, tables: Mapping[str, pd.DataFrame]) -> None:
    """This is all that keeps damage to a calibration out of new runs."""
    if isinstance(settings, CalibrationSettings):
        for name, value in settings.representative.items():
            _require_within_bounds(name, pd.Series([value]))
    if "posterior" in tables:
        posterior = tables["posterior"]
        weights = posterior["weight"]
        if not (weights.min() >= 0 and abs(weights.sum(skipna=False) - 1) < 1e-9):
            raise ValueError("the weights of its posterior do not add up to 1")
        for name in posterior.columns.intersection(list(PARAMETERS)):
            _require_within_bounds(name, posterior[name])


def _require_within_bounds(name: str, values: pd.Series) -> None:
    bounds = PARAMETERS[name].bounds
    if not values.between(bounds.low, bounds.high).all():
        raise ValueError(f"it has an impossible {name}")
