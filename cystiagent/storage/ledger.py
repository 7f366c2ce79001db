"""The record of the files that cystiagent wrote in a folder. No other is replaced or removed."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cystiagent.errors import InputError
from cystiagent.messages import said
from cystiagent.storage.files import write_bytes, writing
from cystiagent.storage.hdf5 import FILE_NAME, stored_kind

LEDGER, REPORT = ".cystiagent.json", "report.html"
RESULTS = "results"  # the part that holds what is drawn from results.h5
FOUND = "found"  # the part that lay beside our results before the folder had a ledger
_REPORT_MARK = b"<footer>Drawn by cystiagent "


@dataclass
class Ledger:
    """For each file, the `part` of the folder that it belongs to and the `sha256` it may have.

    A file is listed before it is written, so that a crash never leaves it looking foreign.
    """

    folder: Path
    entries: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, folder: Path) -> "Ledger":
        if not (folder / LEDGER).exists():
            return cls(folder, _beside_earlier_results(folder))
        try:
            listed = json.loads((folder / LEDGER).read_bytes())
            entries = {
                name: {"part": entry["part"], "sha256": list(entry["sha256"])}
                for name, entry in listed.items()
                if (folder / name).resolve().is_relative_to(folder.resolve())
            }
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            entries = {}
        return cls(folder, entries)

    def names(self, part: str) -> list[str]:
        return [name for name, entry in self.entries.items() if entry["part"] == part]

    def require_ours(self, names: Iterable[str], part: str | None = None) -> None:
        """Refuse unless each file is absent, or as cystiagent wrote it. `part` will replace it."""
        # What was found may be the user's census. Only the names of results vouch for it.
        doubted = () if part == RESULTS else self.names(FOUND)
        foreign = [
            name
            for name in dict.fromkeys(names)
            if (self.folder / name).exists() and (name in doubted or not self._is_ours(name))
        ]
        if foreign:
            name, *others = foreign
            if name in self.entries and name not in doubted:
                message = said(
                    "{path} has changed since cystiagent wrote it, so it is not replaced. Move or "
                    "delete it, or choose another folder."
                )
            else:
                message = said(
                    "{path} is not on record as written by cystiagent, so it is not replaced. "
                    "Move or delete it, or choose another folder."
                )
            message = message.format(path=self.folder / name)
            if others:
                message = said(
                    "{error} Also in the way: {names}.", error=message, names=", ".join(others)
                )
            raise InputError(message)

    def require_room(self, files: Mapping[str, bytes], part: str) -> None:
        changed = [name for name in files if _digest_of(self.folder / name) != _digest(files[name])]
        self.require_ours(changed, part)

    def write(self, files: Mapping[str, bytes], part: str) -> None:
        """Write all of the files, or none if one would replace somebody else's."""
        self.require_room(files, part)
        for name, data in files.items():
            digests = {_digest(data), _digest_of(self.folder / name)} - {""}
            self.entries[name] = {"part": part, "sha256": sorted(digests)}
        self.keep()
        for name, data in files.items():
            path = self.folder / name
            with writing(path):
                path.parent.mkdir(exist_ok=True)
            write_bytes(path, data)

    def add(self, name: str, part: str) -> None:
        """List a file that was too large to pass to `write`."""
        self.entries[name] = {"part": part, "sha256": [_digest_of(self.folder / name)]}
        self.keep()

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of the files that are as cystiagent wrote them."""
        for name in names:
            if self._is_ours(name):
                with writing(self.folder / name):
                    (self.folder / name).unlink()
            if not (self.folder / name).exists():
                self.entries.pop(name, None)

    def keep(self) -> None:
        write_bytes(self.folder / LEDGER, json.dumps(self.entries, indent=1).encode())

    def _is_ours(self, name: str) -> bool:
        return _digest_of(self.folder / name) in self.entries.get(name, {}).get("sha256", ())


def _beside_earlier_results(folder: Path) -> dict[str, dict[str, Any]]:
    """Format 1 kept no ledger. New results may replace their namesakes, but remove none."""
    report = folder / REPORT
    found = {}
    with writing(report):
        if report.is_file() and _REPORT_MARK in report.read_bytes():
            found[REPORT] = {"part": RESULTS, "sha256": [_digest_of(report)]}
    if found or stored_kind(folder / FILE_NAME):
        for pattern in ("*.csv", "figures/*.png", "figures/*.svg", "finalists/*.toml"):
            for path in sorted(folder.glob(pattern)):
                name = path.relative_to(folder).as_posix()
                found[name] = {"part": FOUND, "sha256": [_digest_of(path)]}
    return found


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digest_of(path: Path) -> str:
    """Empty for a file that is absent or cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
