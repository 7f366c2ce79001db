"""What the results of every command have in common."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar, Self

import h5py
import pandas as pd

from cystiagent.store.files import Folder, claim_folder, write_csv
from cystiagent.store.hdf5 import Record, writing_record
from cystiagent.village.village import Village


class Study(ABC):
    """Results, with all that is needed to get them again."""

    kind: ClassVar[str]

    def __init__(self, record: Record) -> None:
        self._record = record

    @classmethod
    def _from_file(cls, record: Record, path: Path) -> Self:
        return cls(record)

    @property
    def settings(self) -> dict[str, Any]:
        """The seed, parameters and options of the study."""
        return dict(self._record.settings)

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
        with writing_record(folder, self._record) as file:
            self._add_arrays(file)
        self._write_tables(folder)
        return folder

    def _add_arrays(self, file: h5py.File) -> None:  # noqa: B027  (most studies have none)
        """Add what does not fit in the record's tables."""

    def _write_tables(self, folder: Path) -> None:
        for name, table in self.tables().items():
            write_csv(folder / f"{name}.csv", table)
