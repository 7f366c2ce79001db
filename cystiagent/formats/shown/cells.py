"""Laying what cells show over the values that they store."""

import re
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from cystiagent.formats.sheet import Cell, Percentage, is_unknown

# In a number format: quoted text, an escaped character, padding, and a colour or a condition.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_WRITTEN_SIGN = re.compile(r'"\s*%\s*"|\\%')


class PerCent(Enum):
    """A number format with a per cent sign. The value is what it multiplies a number by."""

    OF_A_SHARE = 100
    SIGN_ONLY = 1


class Shown(NamedTuple):
    """Rows and columns count from 0. Text stands for an error, or for a missing result."""

    row: int
    column: int
    as_: PerCent | str


def per_cent_of(number_format: str) -> PerCent | None:
    """Excel shows 0.41 as 41% under the format 0%, and 41 as 41% under the format 0"%"."""
    if "%" in _LITERAL.sub("", number_format).partition(";")[0]:
        return PerCent.OF_A_SHARE
    return PerCent.SIGN_ONLY if _WRITTEN_SIGN.search(number_format) else None


def overlay(rows: list[list[Cell]], shown: Iterable[Shown]) -> None:
    """Change `rows`, which are all of one width, so that they hold what is shown."""
    width = len(rows[0]) if rows else 0
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    for row, column, as_ in shown:
        if isinstance(as_, str):
            texts[row][column] = as_
        elif row < len(rows) and column < width and isinstance(number := rows[row][column], float):
            rows[row][column] = Percentage.of(number, as_.value)
    for row, by_column in texts.items():
        has_values = row < len(rows) and rows[row].count("") < len(rows[row])
        if has_values or _is_lost_record(by_column.values(), width):
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row] += [""] * (max(width, max(by_column) + 1) - len(rows[row]))
            for column, text in by_column.items():
                rows[row][column] = text


def _is_lost_record(texts: Iterable[str], width: int) -> bool:
    """Formulas are often filled down past the end of a table, and those rows are no records."""
    return sum(not is_unknown(text) for text in texts) > width / 2
