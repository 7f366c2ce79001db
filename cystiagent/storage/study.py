"""What the results of every command have in common."""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, Self

import pandas as pd

from cystiagent.model.display import Displayed, counted
from cystiagent.model.village import Village
from cystiagent.stopping import stoppable
from cystiagent.storage.files import Folder, csv_bytes
from cystiagent.storage.folder import claimed, drop_unfinished, ready_for_results
from cystiagent.storage.hdf5 import Record, S, read_record, writing_record
from cystiagent.storage.kinds import KINDS
from cystiagent.storage.ledger import RESULTS, Ledger

_SIZES = ("sample", "draw", "run", "week", "year")  # what a repr counts


class Study(Displayed, Generic[S]):
    """Results, with all that is needed to get them again."""

    kind: ClassVar[str]
    _csv_tables: ClassVar[tuple[str, ...]] = ()  # the stored tables that are saved, if not all

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name, kind in KINDS.items():
            if kind.study == cls.__name__ and not hasattr(cls, "kind"):
                cls.kind = name

    def __init__(self, record: Record[S]) -> None:
        self._record = record
        self._settings = record.settings
        self.folder: Path | None = None  # where it was last saved, or loaded from

    @classmethod
    def _stored(cls, record: Record[Any], path: Path) -> Self:
        """The study whose record was read from the file at `path`."""
        study = cls(record)
        study.folder = path.parent
        return study

    def _described(self) -> str:
        villages = self._record.villages
        place = counted(len(villages), "village") if len(villages) > 1 else ""
        place = place or "".join(village.name for village in villages)
        # Each kind has only some of these settings.
        facts = [method] if (method := getattr(self._settings, "method", "")) else []
        sizes = {name: getattr(self._settings, f"{name}s", 0) for name in _SIZES}
        facts += [counted(size, name) for name, size in sizes.items() if size]
        return (
            type(self).__name__
            + (f" of {place}" if place else "")
            + (f": {', '.join(facts)}" if facts else "")
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The seed, parameters and options of the study."""
        return self._settings.as_dict()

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
        return list(self._settings.notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that `save` writes as CSV files, by name."""
        stored = self._record.tables
        return {name: self._table(name) for name in self._csv_tables or stored if name in stored}

    def to_xarray(self) -> Any:
        """The main figures as an xarray Dataset, with dimensions such as scenario, run and week."""
        return resolve_name("cystiagent.studies.common.arrays:study_dataset")(self)

    @stoppable
    def save(self, folder: Folder, *, overwrite: bool = False) -> Path:
        """Write results.h5 and the CSV files into a new or empty folder.

        Parameters
        ----------
        folder : str or path
            Where to write, such as "results/ring". It is made if need be.
        overwrite : bool
            Whether to replace results of the same kind that the folder holds.
        """
        with claimed(folder, overwrite) as path:
            ledger, files = ready_for_results(path, self.kind), self._files()
            ledger.require_room(files, RESULTS)
            ledger.remove([*ledger.names(RESULTS), *self._unlisted_files(ledger)])
            ledger.keep()
            self._write_file(path)
            ledger.write(files, RESULTS)
            drop_unfinished(path)
        self.folder = path
        return path

    def _table(self, name: str) -> pd.DataFrame:
        """A copy of a stored table. It is empty if these results have none."""
        return self._record.tables.get(name, pd.DataFrame()).copy()

    def _files(self) -> dict[str, bytes]:
        """What `save` writes beside results.h5."""
        return {f"{name}.csv": csv_bytes(table) for name, table in self.tables().items()}

    def _unlisted_files(self, ledger: Ledger) -> list[str]:
        """Files that are known by their contents to belong to the results being replaced."""
        return []

    def _write_file(self, folder: Path) -> None:
        with writing_record(folder, self._record):
            pass


def record_of(source: Study | Folder) -> Record[Any]:
    return source._record if isinstance(source, Study) else read_record(source)
