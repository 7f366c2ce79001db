"""Choosing and claiming the folder that a command writes."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError
from cystiagent.messages import said
from cystiagent.storage.files import INPUTS, JOURNAL, UNFINISHED, Folder, scratch_for, writing
from cystiagent.storage.hdf5 import FILE_NAME, stored_kind
from cystiagent.storage.ledger import REPORT, RESULTS, Ledger
from cystiagent.storage.lock import LEASE, LOCK, locked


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


@contextmanager
def claimed(folder: Folder, overwrite: bool = False) -> Iterator[Path]:
    """The folder, made and locked. Unless `overwrite` is set it must be empty."""
    folder = typed_path(folder)
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("{folder} is a file. Name a folder for the results.", folder=folder)
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(
                "cannot write in {folder}. Choose another folder with --out.", folder=folder
            )
    with locked(folder):
        if not overwrite:
            require_empty(folder)
        yield folder


def require_empty(folder: Path) -> None:
    if (folder / UNFINISHED).is_dir():
        raise InputError(
            "{folder} holds unfinished work. Pass --resume to continue it, or --overwrite to "
            "start again.",
            folder=folder,
        )
    with writing(folder):
        if any(path.name not in (LOCK, LEASE) for path in folder.iterdir()):
            raise InputError(
                "{folder} is not empty. Choose a new folder, or pass --overwrite (overwrite=True "
                "in Python) to replace the results in it.",
                folder=folder,
            )


def ready_for_results(folder: Path, kind: str) -> Ledger:
    """Refuse, before any work is done, a folder whose contents these results may not replace.

    One kind of results never replaces another, which may well be its input.
    """
    path = folder / FILE_NAME
    held = stored_kind(path) if path.exists() else kind
    if held is None:
        raise InputError(
            "{path} is damaged, or is not a results file of this version of cystiagent, so it is "
            "not replaced. Move or delete it, or choose another folder.",
            path=path,
        )
    begun = _unfinished_kind(folder) or kind
    if held != kind or begun != kind:
        what = held if held != kind else said("unfinished {kind}", kind=begun)
        raise InputError(
            "{folder} holds {what} results, which {kind} results cannot replace. Choose another "
            "folder.",
            folder=folder,
            what=what,
            kind=kind,
        )
    ledger = Ledger.of(folder)
    ledger.require_ours([REPORT, *(name for name in ledger.names(RESULTS) if "/" not in name)])
    return ledger


def _unfinished_kind(folder: Path) -> str | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return str(json.loads((folder / INPUTS).read_bytes())["command"])
    return None


def drop_unfinished(folder: Path) -> None:
    with suppress(OSError):
        # Format 1 kept its lock there.
        for name in (JOURNAL, INPUTS, scratch_for(Path(INPUTS)), f"{UNFINISHED}/lock"):
            (folder / name).unlink(missing_ok=True)
        (folder / UNFINISHED).rmdir()


def write_files(folder: Folder, files: Mapping[str, bytes], part: str, overwrite: bool) -> Path:
    """Write files that stand without a results.h5, or that are drawn from it later."""
    with claimed(folder, overwrite) as path:
        Ledger.of(path).write(files, part)
    return path
