"""The folder of a study in progress, and whether it may be resumed."""

import hashlib
import json
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from cystiagent.batch.journal import Journal
from cystiagent.errors import InputError
from cystiagent.jit.compiler import engine_version
from cystiagent.storage.files import UNFINISHED, Folder, claim_folder, write_text, writing
from cystiagent.storage.hdf5 import (
    FILE_NAME,
    Record,
    read_record,
    require_same_kind,
    village_details,
)

_INPUTS = "inputs.json"


class Checkpoint:
    """Claims the folder. `finished` is its record, if resuming finds that nothing is left to do."""

    def __init__(self, folder: Folder, inputs: Record, resume: bool, overwrite: bool) -> None:
        self.folder = Path(folder).expanduser()
        self.finished: Record | None = None
        self._scratch = self.folder / UNFINISHED
        self._lock = FileLock(self._scratch / "lock", blocking=False)
        described = _described(inputs)
        begun = (self._scratch / _INPUTS).is_file()
        if resume and not begun and not overwrite and (self.folder / FILE_NAME).is_file():
            self.finished = read_record(self.folder / FILE_NAME)
            self._require_same(described, _described(self.finished))
            self.remove()
            return
        claim_folder(self.folder, overwrite or (resume and self._scratch.is_dir()))
        require_same_kind(self.folder, inputs.kind)
        if resume and begun:
            self._require_same(described, self._stored_inputs())
        self._take_lock()
        if not (resume and begun):
            (self._scratch / "journal").unlink(missing_ok=True)
            write_text(self._scratch / _INPUTS, json.dumps(described))

    def _take_lock(self) -> None:
        with writing(self._scratch):
            self._scratch.mkdir(exist_ok=True)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"another process is working in {self.folder}. Wait, or stop it."
            ) from None
        except (OSError, NotImplementedError):
            pass  # some network file systems have no locks

    def release(self) -> None:
        self._lock.release()

    def open_journal(self) -> Journal:
        return Journal(self._scratch / "journal")

    def has_chunks(self) -> bool:
        return any(path.stat().st_size for path in self._scratch.glob("journal"))

    def remove(self) -> None:
        self.release()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _stored_inputs(self) -> Any:
        try:
            return json.loads((self._scratch / _INPUTS).read_bytes())
        except (OSError, ValueError):
            raise InputError(f"cannot resume {self.folder}: it is damaged. Start again.") from None

    def _require_same(self, now: dict[str, Any], before: dict[str, Any]) -> None:
        if changed := [name for name, value in now.items() if before.get(name) != value]:
            what = "command" if "command" in changed else ", ".join(changed)
            raise InputError(
                f"cannot resume {self.folder}, because these have changed since it was started: "
                f"{what}. Give the same inputs, or start again in another folder."
            )


def _described(record: Record) -> dict[str, Any]:
    """Everything that the results depend on, as JSON holds it."""
    described = {
        "command": record.kind,
        "the version of cystiagent": [record.package_version, engine_version()],
        "the version of numpy or scipy": [version("numpy"), version("scipy")],
        **record.settings,
        "the census": [_digest(village.census) for village in record.villages],
        "the village file": [village_details(one) | {"notes": None} for one in record.villages],
        **{f"the {name}": _digest(table) for name, table in record.tables.items()},
    }
    described.pop("notes", None)
    return dict(json.loads(json.dumps(described)))


def _digest(table: pd.DataFrame) -> str:
    return hashlib.sha256(table.to_csv(index=False).encode()).hexdigest()
