"""Results in the layout of a BehaviorSpace table."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError
from cystiagent.formats.sheet import cell_text, to_cell
from cystiagent.storage.files import Folder, csv_text, replacing
from cystiagent.storage.hdf5 import Record, results_file
from cystiagent.storage.kinds import KINDS, Basis
from cystiagent.storage.settings import Settings
from cystiagent.storage.study import record_of
from cystiagent.studies.common.course import STATES
from cystiagent.studies.netlogo.layouts import RUN, STEP
from cystiagent.studies.netlogo.names import OURS, SCENARIO, SIMULATOR, code, reporter_name
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.sweep.results import TOTALS, Sweep

_ROWS_PER_PIECE = 50_000


def export_netlogo(
    results: Results | Sweep | Folder, file: Folder, *, overwrite: bool = False
) -> Path:
    """Write every run and week in the layout of a BehaviorSpace table, and give the file's path.

    As in NetLogo, steps count from setup: week 0 is step `burn_in`. The first line, and a column
    in every row, say that cystiagent made the file.

    Parameters
    ----------
    results : Results, Sweep, or the folder of either
        A sweep keeps only the end of each run, so it gets one row for each, with the varied values.
    file : path
        The CSV file to write.
    overwrite : bool
        Whether to replace a file that exists.
    """
    record = record_of(results)
    if record.kind == Sweep.kind:
        pieces = iter([_last_steps(Sweep(record))])
    elif isinstance(results, Results):
        pieces = _pieces(results)
    elif record.kind == Results.kind and not isinstance(results, Sweep):
        pieces = _pieces(Results._stored(record, results_file(results)))
    elif KINDS[record.kind].basis == Basis.LINKED_VILLAGES:
        raise InputError(
            "these are results of a district, and the NetLogo model has only one village. Give a "
            "folder that `run` wrote for a village.",
            field="results",
        )
    else:
        raise InputError(
            "these are {kind} results. Give a folder that `run` wrote.",
            field="results",
            kind=record.kind,
        )
    path = typed_path(file)
    if path.exists() and not overwrite:
        raise InputError(
            "{path} exists. Choose another name, or pass overwrite=True.", field="file", path=path
        )
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows(_preamble(record))
        for number, piece in enumerate(pieces):
            rows = csv.reader(io.StringIO(csv_text(piece)))
            writer.writerows(islice(rows, 1 if number else 0, None))  # the header goes in once
    return path


def _preamble(record: Record[Settings]) -> list[list[str]]:
    now = datetime.now().astimezone()
    return [
        [f"BehaviorSpace results ({OURS} {record.package_version}; not NetLogo)"],
        [f"Simulated by {OURS}. This is not output of the original CystiAgent model."],
        [f"Village {' '.join(record.villages[0].name.split())}"],
        [f"{now:%m/%d/%Y %H:%M:%S:000 %z}"],
        ["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"],
        ["0"] * 4,  # there are no patches
    ]


def _pieces(results: Results) -> Iterator[pd.DataFrame]:
    settings = results._settings
    steps = settings.burn_in + np.arange(results.weeks + 1)
    values = {code(name): value for name, value in settings.parameters.items()}
    size = max(1, _ROWS_PER_PIECE // len(steps))
    for place, scenario in enumerate(results.scenarios):
        for start in range(0, results.runs, size):
            runs = np.arange(start, min(start + size, results.runs))
            columns = {
                RUN: np.repeat(1 + place * results.runs + runs, len(steps)),
                SIMULATOR: OURS,
                SCENARIO: scenario,
                **values,
                STEP: np.tile(steps, len(runs)),
            }
            for name in results.outcomes:
                cells = results.outcome(name, scenario, runs=slice(start, start + len(runs)))
                columns[reporter_name(name)] = _reported(cells).ravel()
            yield pd.DataFrame(columns)


def _last_steps(sweep: Sweep) -> pd.DataFrame:
    """The table that BehaviorSpace writes when it measures runs only at their end."""
    settings = sweep._settings
    runs = sweep.to_frame()
    return pd.DataFrame(
        {
            RUN: 1 + np.arange(len(runs)),
            SIMULATOR: OURS,
            SCENARIO: runs["scenario"],
            **{code(name): value for name, value in settings.parameters.items()},
            **{code(name): runs[name].map(_literal) for name in sweep.varied},
            STEP: settings.burn_in + settings.weeks,
            **{reporter_name(name): _reported(runs[f"{name}_end"].to_numpy()) for name in STATES},
            # Named apart from the weekly counts, so that `compare` does not take them for those.
            **{f"{code(name)}-since-week-0": runs[name] for name in TOTALS},
        }
    )


def _literal(value: object) -> str:
    """NetLogo writes a whole number without a decimal point."""
    return cell_text(to_cell(value))


def _reported(cells: np.ndarray) -> np.ndarray:
    return np.where(cells, "true", "false") if cells.dtype == bool else cells
