"""The four layouts of a BehaviorSpace export, each brought to a row for each measurement."""

from dataclasses import dataclass, field
from itertools import groupby

from cystiagent.errors import InputError

RUN, STEP, REPORTER = "[run number]", "[step]", "[reporter]"
Rows = list[tuple[int, list[str]]]  # each with the number that the user sees beside it

_STEP_TOTALS = ("[steps]", "[total steps]")
_EVERY_STEP = "[all run data]"
_DATA = (_EVERY_STEP, "[initial & final values]", "[final value]")


@dataclass
class Measurements:
    """Rows of text: run, step, parameters, reporters."""

    layout: str
    parameters: list[str]
    reporters: list[str]
    rows: Rows = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def is_header(row: list[str]) -> bool:
    cells = [cell.lower() for cell in row]
    return STEP in cells or (RUN in cells and len(cells) > 1)


def measurements(rows: Rows) -> Measurements:
    """From the rows of a file, starting with its header. Rows end with their last filled cell."""
    header = [cell.lower() if is_header([cell, ""]) else cell for cell in rows[0][1]]
    return _by_row(header, rows[1:]) if STEP in header else _by_column(rows)


def _by_row(header: list[str], rows: Rows) -> Measurements:
    """A table, stats or lists."""
    step = header.index(STEP)
    layout = "lists" if REPORTER in header else "table" if RUN in header else "stats"
    if RUN in header[step:]:
        raise InputError(
            "[step] stands before [run number]. Put the columns back in NetLogo's order."
        )
    parameters = [place for place in range(step) if header[place] not in (RUN, REPORTER, "")]
    reporters = list(range(step + 1, len(header)))
    if layout == "lists":
        reporters.insert(0, header.index(REPORTER))
    names = ["reporter" if name == REPORTER else name for name in header]
    found = Measurements(layout, [names[i] for i in parameters], [names[i] for i in reporters])
    run = header.index(RUN) if RUN in header else len(header)
    order = [run, step, *parameters, *reporters]
    short = []
    for number, row in rows:
        if len(row) > len(header):
            raise InputError(
                "row {number} has {cells} cells, but the header has {columns}. A decimal comma "
                "may have split a number. Use the file as NetLogo wrote it.",
                number=number,
                cells=len(row),
                columns=len(header),
            )
        if len(row) < len(header) and layout != "lists":
            short.append(number)
        cells = row + [""] * (len(header) + 1 - len(row))
        found.rows.append((number, [cells[place] for place in order]))
    if short:
        found.notes.append(
            f"Row {short[0]} ends early ({len(short):,} in all), so the file may be cut short. "
            "The absent cells are read as missing."
        )
    return found


def _by_column(rows: Rows) -> Measurements:
    """A spreadsheet, in which each run owns a block of columns."""
    margin = rows[0][1].index(next(filter(None, rows[0][1])))
    width = len(rows[0][1]) - margin
    for number, row in rows:
        if len(row) - margin > width:
            raise InputError(
                "row {number} has cells under no run number. Remove them.", number=number
            )
    rows = [(number, (row[margin:] + [""] * width)[:width]) for number, row in rows]
    labels = [row[0].lower() for _, row in rows]
    totals = next((i for i, label in enumerate(labels) if label in _STEP_TOTALS), None)
    data = next((i for i, label in enumerate(labels) if label in _DATA), None)
    if totals is None or data is None:
        raise InputError(
            "there is neither a [step] column nor a spreadsheet's rows of steps and data. "
            "The file may be cut short: export it again, with at least one reporter.",
        )
    # The rows [final], [min], [max] and [mean] only repeat the data, and are passed over.
    settings = [row for _, row in rows[1:totals] if not row[0].startswith("[")]
    blocks = [list(places) for _, places in groupby(range(1, width), rows[0][1].__getitem__)]
    names = [rows[data][1][place] for place in blocks[0]]
    numbered = names[0] == STEP
    found = Measurements("spreadsheet", [row[0] for row in settings], names[numbered:])
    uneven = []
    for block in blocks:
        first, stop = block[0], block[-1] + 1
        run, total = rows[0][1][first], rows[totals][1][first]
        if rows[data][1][first:stop] != names:
            raise InputError(
                "run {run} has other reporters than the first. Export it again.", run=run
            )
        values, step = [row[first] for row in settings], total
        for position, (number, row) in enumerate(rows[data + 1 :]):
            if any(cells := row[first:stop]):
                if numbered:
                    step = cells.pop(0)
                elif labels[data] == _EVERY_STEP:
                    step = str(position)
                found.rows.append((number, [run, step, *values, *cells]))
        if step != total and not numbered:
            uneven.append(run)
    if uneven:
        raise InputError(
            "the data of run {run} do not end at the step that row {row} gives. Rows were lost or "
            "added, so their steps are unknown. Export the file again.",
            run=uneven[0],
            row=rows[totals][0],
        )
    return found
