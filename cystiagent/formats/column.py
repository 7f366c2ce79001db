"""One column of a table, read as numbers or as answers."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import compress
from typing import TypeVar

from cystiagent.errors import InputError
from cystiagent.formats.sheet import (
    NARROW,
    UNCALCULATED,
    Cell,
    Percentage,
    cell_text,
    is_unknown,
    listed,
    name_key,
    named_rows,
)
from cystiagent.messages import said

T = TypeVar("T")

_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WRAPPING = re.compile(r"""^(?:'|=")|"$|\s*(?:m ?[EN]?)$""")  # Excel's text marks, and metres
_TWO_MEANINGS = said(
    "The mark could stand for thousands or for decimals. Save the numbers without thousands "
    "separators, or with one more decimal."
)

_WRONG_CELLS = said("{rows}: column {header!r} holds {shown}. {remedy}")


@dataclass(frozen=True)
class Column:
    """The cells under one header, and the number of the row that each is in."""

    header: str
    cells: Sequence[Cell]
    rows: Sequence[int]
    separator: str | None = None  # that of its text file, which hints at the decimal mark

    def holding(self, cells: Iterable[Cell]) -> "Column":
        return replace(self, cells=list(cells))

    def replacing(self, changes: Mapping[Cell, Cell]) -> "Column":
        return self.holding(changes.get(cell, cell) for cell in self.cells) if changes else self

    def known(self) -> list[Cell]:
        return [cell for cell in self.cells if not is_unknown(cell)]

    def is_filled(self) -> bool:
        return not all(map(is_unknown, self.cells))

    def name_keys(self) -> list[str]:
        keys = {cell: name_key(cell) for cell in set(self.cells)}
        return [keys[cell] for cell in self.cells]

    def marked_rows(self, marks: Iterable[object]) -> list[int]:
        """The numbers of the rows whose marks are true."""
        return list(compress(self.rows, marks))

    def rows_holding(self, cells: Iterable[Cell]) -> list[int]:
        return self.marked_rows(map(set(cells).__contains__, self.cells))

    def numbers(self, remedy: str) -> list[float | None]:
        return read_numbers([self], remedy)[0]

    def read(self, parse: Callable[[Cell], T], remedy: str) -> list[T | None]:
        """Each cell parsed, or None if it is unknown. `parse` rejects one with a ValueError."""
        values: dict[Cell, T | None] = {}
        for cell in set(self.cells):
            # On a count or a position, a per cent format is a slip that leaves the number intact.
            meant = cell.stored if isinstance(cell, Percentage) else cell
            try:
                values[cell] = None if is_unknown(cell) else parse(meant)
            except (ValueError, KeyError):
                continue
        self.refuse((cell not in values for cell in self.cells), remedy)
        return [values[cell] for cell in self.cells]

    def refuse(self, wrong: Iterable[object], remedy: str) -> None:
        """Stop if any cell is marked as wrong, naming the rows and what they hold."""
        # Only a column that is used comes here, so formulas in the others do no harm.
        if UNCALCULATED in self.cells:
            raise InputError(
                "{rows}: column {header!r} holds formulas whose results are not stored in the "
                "file. Open the workbook in Excel and save it again. In LibreOffice, press "
                "Ctrl+Shift+F9 before you save.",
                rows=named_rows(self.rows_holding([UNCALCULATED])),
                header=self.header,
            )
        if places := [place for place, is_wrong in enumerate(wrong) if is_wrong]:
            held = dict.fromkeys(cell_text(self.cells[place]) for place in places)
            shown = listed([repr(text) if text else said("nothing") for text in held], 4)
            rows = named_rows([self.rows[place] for place in places])
            raise InputError(
                _WRONG_CELLS.format(rows=rows, header=self.header, shown=shown, remedy=remedy)
            )


def both_columns(first: Column, second: Column) -> str:
    return said("columns {first!r} and {second!r}", first=first.header, second=second.header)


def read_numbers(columns: Sequence[Column], remedy: str) -> list[list[float | None]]:
    """Columns of one kind as numbers. Their other cells tell whether 1.234 is over a thousand."""
    meaning = cache(partial(_meaning, columns=columns))

    def in_doubt(cell: Cell) -> bool:
        either = isinstance(cell, str) and _EITHER.fullmatch(_bare(cell))
        return bool(either and meaning(either[1]) is None)

    def parse(cell: Cell) -> float:
        number = _from_text(_bare(cell), meaning) if isinstance(cell, str) else cell
        if not math.isfinite(number):
            raise ValueError(cell)
        return number

    for column in columns:
        column.refuse(map(in_doubt, column.cells), _TWO_MEANINGS)
    return [column.read(parse, remedy) for column in columns]


def _bare(text: str) -> str:
    if not text.isascii():
        text = text.translate(NARROW).replace("\u2212", "-")
    return text if text.replace(".", "").isdigit() else _WRAPPING.sub("", text)


def _from_text(text: str, meaning: Callable[[str], str | None]) -> float:
    grouped = _GROUPED.fullmatch(text)
    if grouped and not (_EITHER.fullmatch(text) and meaning(grouped[1]) == "decimal"):
        text = text.replace(grouped[1], "")
    elif not _PLAIN.fullmatch(text):
        raise ValueError(text)
    return float(text.replace(",", "."))


def _meaning(mark: str, columns: Sequence[Column]) -> str | None:
    """What a point or comma before three digits stands for, or None if nothing tells."""
    texts = {_bare(cell) for column in columns for cell in column.cells if isinstance(cell, str)}
    meanings, only_this_form = set(), True
    for text in texts:
        if _EITHER.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks = {grouped[1]: "thousands", grouped[2]: "decimal"}
        elif plain := _PLAIN.fullmatch(text):
            marks = {plain[1] or plain[2]: "decimal"}
        else:
            continue
        only_this_form = False
        if mark in marks:
            meanings.add(marks[mark])
    if meanings:
        return meanings.pop() if len(meanings) == 1 else None
    return "decimal" if only_this_form or (mark, columns[0].separator) == (".", ",") else None
