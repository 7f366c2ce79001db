"""Writing files, so that none is ever left half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.errors import InputError

Folder = str | os.PathLike[str]

UNFINISHED = ".unfinished"  # the folder, inside a study's, of what is needed to resume it
INPUTS, JOURNAL = f"{UNFINISHED}/inputs.json", f"{UNFINISHED}/journal"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a failure of the disk as one plain error."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise InputError("cannot write {path}: {reason}.", path=path, reason=reason) from None


def scratch_for(path: Path) -> Path:
    return path.with_name(f".{path.name}.partial")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path, which becomes `path` only if the block succeeds."""
    scratch = scratch_for(path)
    with writing(path):
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""
    safe = table.set_axis([_as_text(name) for name in table.columns], axis=1)
    for place, dtype in enumerate(safe.dtypes):
        if dtype == np.float64:
            safe.isetitem(place, _digits(safe.iloc[:, place].to_numpy()))
        elif not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_as_text))
    text: str = safe.to_csv(index=False, lineterminator="\n")
    return text


def csv_bytes(table: pd.DataFrame) -> bytes:
    text = csv_text(table)
    # Excel reads accents rightly only after a byte-order mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _digits(numbers: NDArray[np.float64]) -> NDArray[np.object_]:
    """As pandas writes them, but each different number only once, which is far quicker."""
    codes, different = pd.factorize(numbers + 0.0)  # the sum turns -0.0 into 0.0
    return np.array([*map(repr, different.tolist()), ""], object)[codes]


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
