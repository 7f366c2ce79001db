"""One column of a table, read as numbers or as answers."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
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
    named_rows,
)

T = TypeVar("T")

_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WRAPPING = re.compile(r"""^(?:'|=")|"$|\s*(?:m ?[EN]?)$""")  # Excel's text marks, and metres


@dataclass(frozen=True)
class Column:
    """The cells under one header, and the number of the row that each is in."""

    header: str
    cells: Sequence[Cell]
    rows: Sequence[int]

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
        self._require_calculated()
        if places := [place for place, is_wrong in enumerate(wrong) if is_wrong]:
            held = dict.fromkeys(cell_text(self.cells[place]) for place in places)
            shown = listed([repr(text) if text else "nothing" for text in held], 4)
            rows = named_rows([self.rows[place] for place in places])
            raise InputError(f"{rows}: column {self.header!r} holds {shown}. {remedy}")

    def _require_calculated(self) -> None:
        """Only a column that is used gets checked, so formulas in the others do no harm."""
        if UNCALCULATED in self.cells:
            pairs = zip(self.rows, self.cells, strict=True)
            rows = named_rows([row for row, cell in pairs if cell == UNCALCULATED])
            raise InputError(
                f"{rows}: column {self.header!r} holds formulas whose results are not stored in "
                "the file. Open the workbook in Excel and save it again. In LibreOffice, press "
                "Ctrl+Shift+F9 before you save."
            )


def read_numbers(
    columns: Sequence[Column], separator: str | None, remedy: str
) -> list[list[float | None]]:
    """Columns of one kind as numbers. Their other cells tell whether 1.234 is over a thousand."""

    @cache
    def meaning(mark: str) -> str | None:
        return _meaning(mark, columns, separator)

    def in_doubt(cell: Cell) -> bool:
        either = isinstance(cell, str) and _EITHER.fullmatch(_bare(cell))
        return bool(either and meaning(either[1]) is None)

    def parse(cell: Cell) -> float:
        number = _from_text(_bare(cell), meaning) if isinstance(cell, str) else cell
        if not math.isfinite(number):
            raise ValueError(cell)
        return number

    for column in columns:
        column.refuse(
            map(in_doubt, column.cells),
            "The mark could stand for thousands or for decimals. "
            "Save the numbers without thousands separators, or with one more decimal.",
        )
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


def _meaning(mark: str, columns: Sequence[Column], separator: str | None) -> str | None:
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
    return "decimal" if only_this_form or (mark, separator) == (".", ",") else None
