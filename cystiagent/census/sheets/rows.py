"""Rows that are no records, and records whose cells do not match the header."""

from collections import Counter
from collections.abc import Sequence

from cystiagent.census.sheets.table import Table
from cystiagent.errors import InputError
from cystiagent.formats.sheet import Cell, cell_text, is_numeric, named_rows, words
from cystiagent.messages import stored

_LEFT_OUT_TOTALS = stored("note.left-out-totals", "Left out {rows!s}: totals, headings or remarks.")
_SHORT_ROWS = stored(
    "note.short-rows", "The last cells of {rows!s} are absent, and taken as unknown."
)


def is_remark(row: list[Cell], under_table: bool) -> bool:
    filled = [cell for cell in row if cell != ""]
    if not filled:
        return True
    text = cell_text(filled[0])
    if len(filled) > 1 and any(map(is_numeric, filled)):
        return False
    if text.startswith(("# ", "*")) or not any(map(words, filled)):
        return True
    return under_table and (":" in text or (len(filled) == 1 and len(text.split()) > 2))


def only_records(table: Table, kept: Sequence[int], last_used: int, notes: list[str]) -> Table:
    """The `kept` rows, with a note on the others. `last_used` is the last column that is read."""
    if others := sorted(table.rows.keys() - set(kept)):
        notes.append(_LEFT_OUT_TOTALS.format(rows=named_rows(others)))
    if table.sheet.separator is not None:
        _check_widths(table, kept, last_used, notes)
    return table.keeping(kept)


def _check_widths(table: Table, kept: Sequence[int], last_used: int, notes: list[str]) -> None:
    """In a text file, a cell too many or too few moves values under the wrong header."""
    separator, rows, width = table.sheet.separator, table.sheet.rows, len(table.headers)
    usual = Counter(len(rows[n]) for n in kept).most_common(1)[0][0]
    uneven = [
        n
        for n in kept
        if any(rows[n][width:])
        or (separator == "," and len(rows[n]) > max(width, usual))
        or (separator == " " and len(rows[n]) != width)
    ]
    if uneven:
        raise InputError(
            "{rows}: {count} cells, but the header has {width}. Give every column a header, and "
            'put "quotes" around a cell that holds {separator!r}.',
            rows=named_rows(uneven),
            count=len(rows[uneven[0]]),
            width=width,
            separator=separator,
        )
    if short := [n for n in kept if len(rows[n]) <= last_used]:
        notes.append(_SHORT_ROWS.format(rows=named_rows(short)))
