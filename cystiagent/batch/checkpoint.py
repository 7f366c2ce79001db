"""The folder of a study in progress, and whether it may be resumed."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from cystiagent.batch.journal import Journal
from cystiagent.errors import InputError
from cystiagent.formats.wording import with_commas
from cystiagent.jit.cache import engine_version
from cystiagent.messages import said
from cystiagent.storage.files import INPUTS, JOURNAL, UNFINISHED, write_bytes, writing
from cystiagent.storage.folder import drop_unfinished, ready_for_results, require_empty
from cystiagent.storage.hdf5 import FILE_NAME, Record, read_record, village_details


class Checkpoint:
    """In a claimed folder. `finished` is its record, if resuming finds nothing left to do."""

    def __init__(self, folder: Path, inputs: Record, resume: bool, overwrite: bool) -> None:
        self.folder = folder
        self.finished: Record | None = None
        described = _described(inputs)
        begun = (folder / INPUTS).is_file()
        if resume and not begun and not overwrite and (folder / FILE_NAME).is_file():
            self.finished = read_record(folder / FILE_NAME)
            self._require_same(described, _described(self.finished))
            drop_unfinished(folder)
            return
        if not (overwrite or (resume and (folder / UNFINISHED).is_dir())):
            require_empty(folder)
        if resume and begun:
            self._require_same(described, self._stored_inputs())
        ledger = ready_for_results(folder, inputs.kind)
        if overwrite and any(folder.glob("[!.]*")):
            ledger.keep()  # before a new results.h5 can make the user's files look like ours
        if not (resume and begun):
            with writing(folder):
                (folder / UNFINISHED).mkdir(exist_ok=True)
                (folder / JOURNAL).unlink(missing_ok=True)
            write_bytes(folder / INPUTS, json.dumps(described).encode())

    def open_journal(self) -> Journal:
        return Journal(self.folder / JOURNAL)

    def has_chunks(self) -> bool:
        return any(path.stat().st_size for path in self.folder.glob(JOURNAL))

    def _stored_inputs(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / INPUTS).read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError(
                "cannot resume {folder}: it is damaged. Start again with --overwrite.",
                field="resume",
                folder=self.folder,
            ) from None

    def _require_same(self, now: dict[str, Any], before: dict[str, Any]) -> None:
        if changed := [name for name, value in now.items() if before.get(name) != value]:
            what = said("command") if "command" in changed else with_commas(changed)
            raise InputError(
                "cannot resume {folder}, because these have changed since it was started: {what}. "
                "Give the same inputs, or start again in another folder.",
                field="resume",
                folder=self.folder,
                what=what,
            )


def _described(record: Record) -> dict[str, Any]:
    """Everything that the results depend on, as JSON holds it."""
    settings = record.settings
    described = {
        "command": record.kind,
        said("the version of cystiagent"): [record.package_version, engine_version()],
        said("the version of numpy or scipy"): [version("numpy"), version("scipy")],
        **{
            name: value
            for name, value in settings.as_dict().items()
            if name not in settings.findings
        },
        said("the census"): [_digest(village.census) for village in record.villages],
        said("the village file"): [
            village_details(village) | {"notes": None} for village in record.villages
        ],
        **{said("the {name}", name=name): _digest(table) for name, table in record.tables.items()},
    }
    return {name: json.loads(json.dumps(value)) for name, value in described.items()}


def _digest(table: pd.DataFrame) -> str:
    rows = pd.util.hash_pandas_object(table, index=False).to_numpy()
    return hashlib.sha256(repr(list(table)).encode() + rows.tobytes()).hexdigest()
