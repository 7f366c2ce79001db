"""What commands print, and the folder that they write."""

import json
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from cystiagent.store.study import Study


@contextmanager
def output_folder(command: str, out: Path | None, overwrite: bool) -> Iterator[Path]:
    """The folder, claimed before the work starts. One made in vain is removed again."""
    from cystiagent.store.files import claim_folder, unused_folder
    from cystiagent.store.hdf5 import COMMAND

    new = out is None or not out.exists()
    folder = unused_folder(command) if out is None else claim_folder(out, overwrite)
    typed = shlex.join(["cystiagent", *sys.argv[1:]])
    token = COMMAND.set(typed.encode(errors="replace").decode())
    try:
        yield folder
    finally:
        COMMAND.reset(token)
        if new:
            with suppress(OSError):
                folder.rmdir()  # fails, as it should, unless empty
                if out is None:
                    folder.parent.rmdir()


def finish(
    study: "Study", folder: Path, as_json: bool, shown: "pd.DataFrame", data: Mapping[str, Any]
) -> None:
    """Write the report, then print the notes, and either the table or the data."""
    from cystiagent.stored import write_report

    report = write_report(study, folder)
    print_notes(study.notes)
    if as_json:
        print_json({**data, "notes": study.notes, "folder": str(folder)})
    else:
        print_table(shown)
        print(f"\nResults are in {folder}. Open {report} to read them.")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def print_table(table: "pd.DataFrame") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = (Column(Text(str(name)), overflow="fold") for name in table.columns)
    shown = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in table.itertuples(index=False):
        shown.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(shown)


def print_json(data: Any) -> None:
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """Tables become lists of rows, and what JSON has no number for becomes null."""
    import numpy as np
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if pd.isna(value) or value in (np.inf, -np.inf):
        return None
    return value.item() if isinstance(value, np.generic) else value
