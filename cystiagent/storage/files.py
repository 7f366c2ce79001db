"""Output folders and files. Nothing is overwritten unasked, and nothing is left half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pandas as pd

from cystiagent.errors import InputError

Folder = str | os.PathLike[str]

UNFINISHED = ".unfinished"  # the folder, inside a study's, of what is needed to resume it
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def unused_folder(command: str) -> Path:
    """Make the first free folder results/COMMAND-001, -002 and so on."""
    for number in count(1):
        folder = Path("results") / f"{command}-{number:03d}"
        with writing(folder):
            folder.parent.mkdir(exist_ok=True)
            try:
                folder.mkdir()
            except FileExistsError:
                continue
        break
    return folder


def latest_unfinished(command: str) -> Path:
    """The folder of this command that was worked in last and not finished."""
    journals = Path("results").glob(f"{command}-*/{UNFINISHED}/*")
    latest = max(journals, key=lambda path: path.stat().st_mtime, default=None)
    if latest is None:
        raise InputError("there is nothing unfinished under results/. Name the folder with --out.")
    return latest.parent.parent


def claim_folder(folder: Folder, overwrite: bool = False) -> Path:
    """Make sure that results can be written here without replacing anything by surprise."""
    folder = Path(folder).expanduser()
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the results.")
        if (folder / UNFINISHED).is_dir() and not overwrite:
            raise InputError(
                f"{folder} holds unfinished work. Pass --resume to continue it, or --overwrite to "
                "start again."
            )
        if folder.is_dir() and any(folder.iterdir()) and not overwrite:
            raise InputError(
                f"{folder} is not empty. Choose a new folder, or pass --overwrite "
                "(overwrite=True in Python) to replace the results in it."
            )
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"cannot write in {folder}. Choose another folder with --out.")
    return folder


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a failure of the disk as one plain error."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"cannot write {path}: {reason}.") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path, which becomes `path` only if the block succeeds."""
    scratch = path.with_name(f".{path.name}.partial")
    with writing(path):
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""
    safe = table.set_axis([_as_text(name) for name in table.columns], axis=1)
    for place, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_as_text))
    text: str = safe.to_csv(index=False, lineterminator="\n")
    return text


def write_csv(path: Path, table: pd.DataFrame) -> None:
    text = csv_text(table)
    # Excel reads accents rightly only after a byte-order mark.
    write_text(path, text if text.isascii() else "\N{ZERO WIDTH NO-BREAK SPACE}" + text)


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
