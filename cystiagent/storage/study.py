"""What the results of every command have in common."""

from abc import ABC, abstractmethod
from copy import deepcopy
from pathlib import Path
from typing import Any, ClassVar, Self

import pandas as pd

from cystiagent.model.village import Village
from cystiagent.storage.files import Folder, claim_folder, write_csv
from cystiagent.storage.hdf5 import Record, require_same_kind, writing_record


class Study(ABC):
    """Results, with all that is needed to get them again."""

    kind: ClassVar[str]

    def __init__(self, record: Record) -> None:
        self._record = record
        self.folder: Path | None = None  # where it was last saved, or loaded from

    @classmethod
    def _stored(cls, record: Record, path: Path) -> Self:
        """The study whose record was read from the file at `path`."""
        study = cls(record)
        study.folder = path.parent
        return study

    @property
    def settings(self) -> dict[str, Any]:
        """The seed, parameters and options of the study."""
        return deepcopy(dict(self._record.settings))

    @property
    def package_version(self) -> str:
        """The version of cystiagent that computed the results."""
        return self._record.package_version

    @property
    def villages(self) -> list[Village]:
        return list(self._record.villages)

    @property
    def command(self) -> str:
        """The command line that made the results, or '' if Python code did."""
        return self._record.command

    @property
    def notes(self) -> list[str]:
        """What to keep in mind when reading the results."""
        return list(self._record.settings.get("notes", ()))

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that `save` writes as CSV files, by name."""

    def save(self, folder: Folder, *, overwrite: bool = False) -> Path:
        """Write results.h5 and the CSV files into a new or empty folder."""
        folder = claim_folder(folder, overwrite)
        require_same_kind(folder, self.kind)
        self._write_file(folder)
        for outdated in (
            folder / "report.html",
            *folder.glob("figures/*.png"),
            *folder.glob("figures/*.svg"),
        ):
            outdated.unlink(missing_ok=True)
        for name, table in self.tables().items():
            write_csv(folder / f"{name}.csv", table)
        self.folder = folder
        return folder

    def _write_file(self, folder: Path) -> None:
        with writing_record(folder, self._record):
            pass
