"""A table of cells, whatever file it came from."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from string import ascii_lowercase
from typing import Self

import pandas as pd

from cystiagent.checks.names import known_name
from cystiagent.checks.spaces import ODD_SPACES, ZERO_WIDTH
from cystiagent.errors import InputError
from cystiagent.formats.wording import with_commas
from cystiagent.messages import Message, nstored, stored

# A float is a number that the source stored as one. Text is trimmed, and an empty cell is "".
Cell = str | float
HeaderTest = Callable[[list[Cell]], bool]

# Stands for a formula whose result the workbook does not hold. Messages may quote it.
UNCALCULATED = "=formula (open and save the workbook)"

# East Asian keyboards type digits and marks at full width.
NARROW = {ord("!") + n + 0xFEE0: ord("!") + n for n in range(94)}

_MOST_NAMED = 8
_LONGEST_NAMED = 60  # characters
_INVISIBLE = f" \t\n\r{ODD_SPACES}{ZERO_WIDTH}"
# fmt: off
_UNKNOWN = frozenset((
    "", "na", "n a", "nan", "null", "missing", "unknown", "dk", "don t know",
    "dont know", "do not know", "nd", "n d", "sd", "s d", "ns", "nr", "ns nr", "ns nc",
    "sin dato", "sin datos", "no sabe", "no se", "desconocido", "no aplica", "nao sabe", "nao sei",
    "sem dados", "desconhecido", "nsp", "ne sait pas", "inconnu", "n v",
    "s i", "sin informacion", "no responde", "sem informacao", "sem resposta", "not applicable",
    "refused", "no answer", "sans reponse", "je ne sais pas", "sijui",
))
# fmt: on
# Survey Solutions marks a question without an answer so, and Stata writes .a to .z.
_UNANSWERED = frozenset(
    (-999999999.0, "-999999999", "-999999999.0", *(f".{letter}" for letter in ascii_lowercase))
)


class Percentage(str):
    """A workbook's number as its format shows it, such as 41%, but with all its digits."""

    stored: float

    @classmethod
    def of(cls, stored: float, factor: int) -> Self:
        shown = cls(f"{(Decimal(repr(stored)) * factor).normalize():f}%")
        shown.stored = stored
        return shown


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, each under the number that the user sees beside it."""

    rows: dict[int, list[Cell]]
    name: str | None = None
    separator: str | None = None
    encoding: str | None = None
    encoding_guessed: bool = False
    # In a GIS layer, the headers of the columns that were made from its shapes, by axis.
    geometry: Mapping[str, str] = field(default_factory=dict)
    header_bytes: int | None = None  # where the format cuts its headers short
    notes: tuple[str, ...] = ()
    key: str | None = None  # the header of the format's own ids, for when no column gives any

    def noting(self, *notes: str) -> "Sheet":
        return replace(self, notes=(*self.notes, *notes))


def sheet_name(chosen: str | int, visible: list[str], names: list[str]) -> str:
    """The sheet that the user gave by name, or by its number among the visible ones."""
    text = str(chosen)
    if text not in names and text.isdecimal() and 1 <= int(text) <= len(visible):
        return visible[int(text) - 1]
    return known_name(text, names, "sheet")


def sheet_names(chosen: str | int | None, visible: list[str]) -> list[str]:
    """The chosen sheet, or else all the visible ones."""
    return visible if chosen is None else [sheet_name(chosen, visible, visible)]


def filled_rows(rows: Iterable[list[Cell]], most: int, first: int = 1) -> dict[int, list[Cell]]:
    filled = {}
    for number, row in enumerate(rows, first):
        if row.count("") < len(row):
            filled[number] = row
            if len(filled) > most:
                raise too_many_rows(most)
    return filled


def too_many_rows(most: int) -> InputError:
    return InputError("the table has more than {most:,} rows, the limit. Split it up.", most=most)


def frame_sheet(frame: pd.DataFrame, most_rows: int) -> Sheet:
    """A data frame as a sheet, with its rows counted from 1."""
    if len(frame) > most_rows:
        raise too_many_rows(most_rows)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = ([to_cell(value) for value in row] for row in [list(frame.columns), *values])
    return Sheet(filled_rows(rows, most_rows + 1, first=0))


def to_cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip(_INVISIBLE)
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        # A long identifier would lose digits as a float.
        return float(value) if abs(float(value)) < 2**53 else str(value)
    return str(value)


def value_cell(value: object) -> Cell:
    """As `to_cell`, for a format in which None and NaN stand for an empty cell."""
    is_empty = value is None or (isinstance(value, float) and math.isnan(value))
    return "" if is_empty else to_cell(value)


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def words(cell: Cell) -> list[str]:
    """The words and numbers of a cell, in lower case and without accents."""
    return re.findall(r"[^\W\d_]+|\d+", without_accents(cell_text(cell).casefold()))


def without_accents(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def name_key(cell: Cell) -> str:
    """The spelling in which 07, 7 and 7.0 are equal, and so are San José and SAN JOSE."""
    text = cell_text(cell).strip()
    if whole := re.fullmatch(r"0*(-?\d+)(?:[.,]00?)?", text):
        return whole[1]
    return " ".join(words(text))


def has_letters(text: str) -> bool:
    return text.upper() != text.lower()


def has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdigit, cell))


def is_numeric(cell: Cell) -> bool:
    return has_digit(cell) and not has_letters(cell_text(cell))


@lru_cache(maxsize=4096)
def is_unknown(cell: Cell) -> bool:
    """Whether a cell is empty, or says NA in one of the usual ways: `-`, `?`, `#N/A`, `s/d`."""
    if cell in _UNANSWERED:
        return True
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return False
    if not (spelled := " ".join(words(cell))):
        return not cell.strip("-.?_ \u2013\u2014\u2026")  # a tick or a plus sign says something
    return spelled in _UNKNOWN


def listed(items: Sequence[object], most: int = _MOST_NAMED) -> str:
    """The first `most` items, for a message."""
    shown = [cut_short(item) for item in items[:most]]
    if len(items) <= most:
        return with_commas(shown)
    return stored(
        "list.more", "{first} and {n:,} more", first=with_commas(shown), n=len(items) - most
    )


def listed_in_quotes(names: Iterable[object], most: int = _MOST_NAMED) -> str:
    return listed([repr(name) for name in names], most)


def cut_short(item: object) -> str:
    return item if isinstance(item, Message) else str(item)[:_LONGEST_NAMED]


def named_rows(numbers: Sequence[int]) -> Message:
    return nstored(
        "rows.numbers", "row {listed!s}", "rows {listed!s}", len(numbers), listed=listed(numbers)
    )
