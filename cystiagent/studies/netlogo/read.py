"""A BehaviorSpace export as a tidy table."""

from dataclasses import dataclass

import pandas as pd

from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, located, warn
from cystiagent.formats.delimited import delimited_sheet
from cystiagent.formats.sheet import Cell, Sheet, cell_text
from cystiagent.formats.table_file import read_sheets
from cystiagent.formats.text import Text
from cystiagent.storage.files import Folder
from cystiagent.studies.netlogo.layouts import (
    RUN,
    STEP,
    Measurements,
    Rows,
    is_header,
    measurements,
)
from cystiagent.studies.netlogo.values import Spoiled, Value, has_failed, plain_number, values_of

_MOST_ROWS = 10_000_000


@dataclass(frozen=True)
class Export:
    frame: pd.DataFrame
    layout: str
    parameters: list[str]
    reporters: list[str]
    notes: list[str]


def read_netlogo(file: Folder, *, encoding: str | None = None) -> pd.DataFrame:
    """Read a BehaviorSpace export as a table, with a row for each run and step.

    The columns are `run`, `step`, the parameters and the reporters. The last two are also named
    in the frame's `attrs`. Stats have no runs, so their `run` is empty.

    Parameters
    ----------
    file : path
        A table, spreadsheet, stats or lists export.
    encoding : str, optional
        Such as "cp1252". By default it is found from the file.
    """
    export = read_export(file, encoding)
    warn(export.notes)
    export.frame.attrs.update(parameters=export.parameters, reporters=export.reporters)
    return export.frame


def read_export(file: Folder, encoding: str | None = None) -> Export:
    path = typed_path(file)
    with located(path):
        for sheet in read_sheets(path, _MOST_ROWS, encoding=encoding, is_header=_is_header):
            if rows := _from_header(sheet) or _from_header(_unwrapped(sheet)):
                found = measurements(rows)
                if sheet.encoding_guessed and not all("".join(row).isascii() for _, row in rows):
                    found.notes.append(
                        f"The text was taken to be {sheet.encoding}. If names look wrong, save "
                        "the file as UTF-8."
                    )
                return _tidy(found)
        raise InputError(
            "no row holds [run number] or [step], so this is not a BehaviorSpace export. "
            "Give the table or spreadsheet output of an experiment.",
        )


def _is_header(row: list[Cell]) -> bool:
    return is_header(list(map(cell_text, row)))


def _from_header(sheet: Sheet) -> Rows:
    rows: Rows = []
    for number, cells in sheet.rows.items():
        if rows or _is_header(cells):
            row = list(map(cell_text, cells))
            while not row[-1]:
                row.pop()
            rows.append((number, row))
    return rows


def _unwrapped(sheet: Sheet) -> Sheet:
    """Excel puts a whole row in one cell when it expects another separator."""
    numbers = range(1, max(sheet.rows, default=0) + 1)
    lines = (cell_text(sheet.rows.get(number, [""])[0]) for number in numbers)
    return delimited_sheet(Text("\n".join(lines), "utf-8"), _MOST_ROWS, _is_header)


def _tidy(found: Measurements) -> Export:
    if not found.rows:
        raise InputError("there is a header but no measurement. Let the experiment finish.")
    names = ["run", "step"]
    for role, given in (("parameter", found.parameters), ("reporter", found.reporters)):
        for name in given:
            while name in names:
                name += f" ({role})"
            names.append(name)
    try:
        values = values_of(cell for _, row in found.rows for cell in row)
    except Spoiled as error:
        row_number, column = next(
            (number, name)
            for number, row in found.rows
            for name, text in zip(names, row, strict=True)
            if plain_number(text) == error.text
        )
        raise InputError(
            "row {number}, {name}: {error}", number=row_number, name=column, error=error.message
        ) from None
    _require_counters(found, values)
    columns, notes = {}, found.notes
    for name, texts in zip(names, zip(*(row for _, row in found.rows), strict=True), strict=True):
        distinct = dict.fromkeys(texts)
        columns[name] = pd.Series([values[text] for text in texts])
        if any(map(has_failed, distinct)):
            notes.append(f"{name} failed in NetLogo at some steps, where it is read as missing.")
        words = [text for text in distinct if isinstance(values[text], str)]
        if words and any(type(values[text]) in (int, float) for text in distinct):
            notes.append(f"{name} holds numbers and also text, such as {words[0]!r}.")
    frame = pd.DataFrame(columns)
    if found.layout != "stats":
        frame = _in_order(frame, found)
    split = 2 + len(found.parameters)
    return Export(frame, found.layout, names[2:split], names[split:], notes)


def _require_counters(found: Measurements, values: dict[str, Value]) -> None:
    counters = {1: STEP} if found.layout == "stats" else {0: RUN, 1: STEP}
    for place, name in counters.items():
        for text in dict.fromkeys(row[place] for _, row in found.rows):
            value = values[text]
            if isinstance(value, float) and value.is_integer():
                value = values[text] = int(value)
            if type(value) is not int or value < 0:
                number = next(number for number, row in found.rows if row[place] == text)
                raise InputError(
                    "row {number}: {name} must be a whole number, but is {text!r}. Remove the "
                    "row, and keep one experiment in a file.",
                    number=number,
                    name=name,
                    text=text,
                )


def _in_order(frame: pd.DataFrame, found: Measurements) -> pd.DataFrame:
    if (repeated := frame.duplicated()).any():
        found.notes.append(f"Rows that repeat another exactly are read once ({repeated.sum():,}).")
        frame = frame[~repeated]
    key = ["run", "step"]
    if found.layout == "lists":
        key.append(frame.columns[2 + len(found.parameters)])
    if (clash := frame.duplicated(key)).any():
        number, (run, step, *_) = found.rows[int(clash.idxmax())]
        raise InputError(
            "row {number}: run {run} has step {step} twice. Keep one experiment in a file.",
            number=number,
            run=run,
            step=step,
        )
    return frame.sort_values(key, ignore_index=True)
