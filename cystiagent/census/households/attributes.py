"""What a census says of each household: its people, pigs, latrine, corral and traveller."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.codes import Codes, code_key
from cystiagent.census.sheets.doubts import option
from cystiagent.checks.limits import MOST_PEOPLE_PER_HOUSEHOLD, MOST_PIGS_PER_HOUSEHOLD
from cystiagent.errors import InputError
from cystiagent.formats.column import Column, read_numbers
from cystiagent.formats.sheet import Cell, cell_text, named_rows, words
from cystiagent.model.village import COUNT_COLUMNS, YES_NO_COLUMNS

_MOST = {"humans": MOST_PEOPLE_PER_HOUSEHOLD, "pigs": MOST_PIGS_PER_HOUSEHOLD}
_ORDER = (*COUNT_COLUMNS, "latrine", "latrine_use", "corral", "corral_use", "traveler", "pig_owner")


def read_attributes(
    columns: Mapping[str, Column], separator: str | None, codes: Codes
) -> dict[str, pd.Series]:
    """The attributes that the columns give or imply, indexed by row number."""
    read = {}
    for role, column in columns.items():
        column = codes.emptied(role, column)
        skip = f"To leave the column out, use {option('--column', role)}."
        values: list
        if role in COUNT_COLUMNS:
            values, dtype = _counts(role, column, separator, skip), "Int64"
        elif role == "corral_use":
            remedy = f"Write always, sometimes or never, or nothing if unknown. {skip}"
            never = codes.said(role, column)
            cells = ["never" if cell in never else cell for cell in column.cells]
            values, dtype = replace(column, cells=cells).read(_frequency, remedy), None
        elif role in YES_NO_COLUMNS:
            values, dtype = _answers(role, column, codes, skip), "boolean"
        else:
            continue
        read[role] = pd.Series(values, index=column.rows, dtype=dtype)
    if "latrine_use" in read:
        _imply(read, columns, "latrine", "latrine_use", read["latrine_use"].fillna(False))
    if "corral_use" in read:
        used = read["corral_use"].isin(["sometimes", "always"])
        _imply(read, columns, "corral", "corral_use", used)
        read["corral_use"] = read["corral_use"].astype("string")
    if "pig_owner" in read:
        _empty_herds(read, columns)
    return {role: read[role] for role in _ORDER if role in read}


def _counts(role: str, column: Column, separator: str | None, skip: str) -> list[float | None]:
    remedy = (
        f"The number of {role} must be a whole number from 0 to {_MOST[role]:,}, "
        f"or empty if unknown. Declare a code for unknown with --missing-codes {role}=CODE. {skip}"
    )
    if role == "pigs":
        none = {cell for cell in set(column.cells) if v.YES_NO.get(_answer(cell)) is False}
        column = replace(column, cells=[0.0 if cell in none else cell for cell in column.cells])
    [counts] = read_numbers([column], separator, remedy)
    known = {count for count in counts if count is not None}
    impossible = {count for count in known if count % 1 or not 0 <= count <= _MOST[role]}
    column.refuse((count in impossible for count in counts), remedy)
    return counts


def _answers(role: str, column: Column, codes: Codes, skip: str) -> list[bool | None]:
    said = codes.said(role, column)
    usual = _always_uses if role == "latrine_use" else _yes_no
    numbered = {meaning for cell, meaning in said.items() if isinstance(code_key(cell), float)}

    def parse(cell: Cell) -> bool:
        answer = usual(cell)
        if answer in numbered and isinstance(code_key(cell), float):
            raise ValueError(cell)  # where 2 is yes, 1 is not yes too
        return answer

    remedy = (
        "Write yes or no (1 or 0), or nothing if unknown. Or declare what the codes mean, as in "
        f"--yes-codes {role}=1 --no-codes {role}=2 --missing-codes {role}=9. {skip}"
    )
    rest = replace(column, cells=["" if cell in said else cell for cell in column.cells])
    answers = zip(column.cells, rest.read(parse, remedy), strict=True)
    return [said.get(cell, answer) for cell, answer in answers]


def _answer(cell: Cell) -> str:
    """The words of an answer, without the code in `1. Yes` or the decimals in `1.0`."""
    said = words(cell)
    if len(said) > 1 and said[0].isdigit() and said[1].isalpha():
        said = said[1:]
    if len(said) == 2 and said[0].isdigit() and not said[1].strip("0"):
        said = said[:1]
    return "" if cell_text(cell).startswith("-") else " ".join(said)


def _yes_no(cell: Cell) -> bool:
    return v.YES_NO[_answer(cell)]


def _always_uses(cell: Cell) -> bool:
    """The model knows only households that always use their latrine, and the rest."""
    frequency = v.FREQUENCY.get(_answer(cell))
    return frequency == "always" if frequency else _yes_no(cell)


def _frequency(cell: Cell) -> str:
    """A no means never, but a yes does not say how often."""
    answer = _answer(cell)
    return "never" if v.YES_NO.get(answer) is False else v.FREQUENCY[answer]


def _imply(
    read: dict[str, pd.Series], columns: Mapping[str, Column], thing: str, use: str, used: pd.Series
) -> None:
    """A household that uses a latrine or corral has one."""
    owns = read.get(thing, pd.Series(pd.NA, index=used.index, dtype="boolean"))
    _contradict(used & ~owns, columns, thing, use, f"there is no {thing}, but it is used")
    if used.any():
        read[thing] = owns.mask(used, True)


def _empty_herds(read: dict[str, pd.Series], columns: Mapping[str, Column]) -> None:
    """Survey forms skip the count of pigs after a no."""
    owner = read["pig_owner"]
    pigs = read.get("pigs", pd.Series(pd.NA, index=owner.index, dtype="Int64"))
    _contradict(owner != (pigs > 0), columns, "pig_owner", "pigs", "only one says there are pigs")
    read["pigs"] = pigs.mask(~owner.fillna(True), 0)


def _contradict(
    wrong: pd.Series, columns: Mapping[str, Column], one: str, other: str, how: str
) -> None:
    if rows := wrong.index[wrong.fillna(False)].tolist():
        raise InputError(
            f"{named_rows(rows)}: columns {columns[one].header!r} and {columns[other].header!r} "
            f"contradict each other: {how}. Correct one, or empty it if unknown."
        )
