"""CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from cystiagent.errors import InputError
from cystiagent.formats.sheet import Cell, HeaderTest, Sheet, filled_rows, to_cell, too_many_rows
from cystiagent.formats.text import Text, require_room
from cystiagent.messages import said

# In a tie the first wins: commas and spaces also occur inside cells.
_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_FILLED_LINE = re.compile(r'^[ \t,;|"]*[^ \t,;|"\n]', re.MULTILINE)
_NUMBER = re.compile(r"\s*-?\d[\d.,]*\s*")
_SHAPE = re.compile(r"(?i)POINT\s?[ZM]*\s?\(")
_SAMPLE_ROWS = 200
_BYTES_PER_CELL = 70


def delimited_sheet(text: Text, most_rows: int, is_header: HeaderTest) -> Sheet:
    """The cells of a text file. `is_header` helps to tell which separator is meant."""
    content = text.content
    if next(islice(_FILLED_LINE.finditer(content), most_rows, None), None):
        raise too_many_rows(most_rows)
    if declared := _DECLARED.match(content):
        separator, content = declared[1], content[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(content, each, is_header))
    require_room(_BYTES_PER_CELL * content.count(separator), said("Delete the unused columns."))
    rows = filled_rows(_rows(content, separator), most_rows)
    return Sheet(rows, None, separator, text.encoding, text.guessed)


def _records(content: str, separator: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", content))
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(content: str, separator: str, is_header: HeaderTest) -> tuple[bool, bool, int]:
    """The right separator reveals the header, and splits most rows into as many cells."""
    records = (row for row in _records(content, separator) if row)
    try:
        rows: list[list[Cell]] = [list(row) for row in islice(records, _SAMPLE_ROWS)]
    except csv.Error:
        return False, False, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    # Split at spaces, the POINT of a written shape would pass for a header.
    worded = (row for row in rows if separator != " " or not _SHAPE.search(" ".join(map(str, row))))
    headed = any(map(is_header, worded))
    return headed, separator != " ", max(widths.values(), default=0) + widths.total()


def _rows(content: str, separator: str) -> Iterator[list[Cell]]:
    number = 0
    try:
        for number, record in enumerate(_records(content, separator), 1):
            if "\n" in "".join(record) and _swallows_rows(record, separator):
                raise _open_quote(number)
            yield [to_cell(cell) for cell in record]
    except csv.Error:
        raise _open_quote(number + 1) from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of the table."""
    later_lines = (line.split(separator) for cell in record for line in cell.split("\n")[1:])
    return any(
        len(cells) >= len(record) and sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 2
        for cells in later_lines
    )


def _open_quote(row: int) -> InputError:
    return InputError(
        'row {row}: a quotation mark (") is not closed, or a cell is far too long. Remove the mark '
        "or close it.",
        row=row,
    )
