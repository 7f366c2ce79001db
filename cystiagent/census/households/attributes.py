"""What a census says of each household: its people, pigs, latrine, corral and traveller."""

from collections.abc import Mapping

import pandas as pd

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.codes import Codes, code_key
from cystiagent.checks.limits import MOST_PEOPLE_PER_HOUSEHOLD, MOST_PIGS_PER_HOUSEHOLD
from cystiagent.errors import InputError
from cystiagent.formats.column import Column, both_columns
from cystiagent.formats.sheet import Cell, cell_text, named_rows, words
from cystiagent.messages import said
from cystiagent.model.village import COUNT_COLUMNS, YES_NO_COLUMNS

_MOST = {"humans": MOST_PEOPLE_PER_HOUSEHOLD, "pigs": MOST_PIGS_PER_HOUSEHOLD}
_ORDER = (*COUNT_COLUMNS, "latrine", "latrine_use", "corral", "corral_use", "traveler", "pig_owner")

_WHOLE_COUNT = said(
    "The number of {role} must be a whole number from 0 to {most:,}, or empty if unknown. Declare "
    "a code for unknown with --missing-codes {role}=CODE. {skip}"
)


def read_attributes(columns: Mapping[str, Column], codes: Codes) -> dict[str, pd.Series]:
    """The attributes that the columns give or imply, indexed by row number."""
    read = {}
    for role, column in columns.items():
        column = codes.emptied(role, column)
        skip = said("To leave the column out, use --column {role}=.", role=role)
        values: list
        if role in COUNT_COLUMNS:
            values, dtype = _counts(role, column, skip), "Int64"
        elif role == "corral_use":
            remedy = said(
                "Write always, sometimes or never, or nothing if unknown. {skip}", skip=skip
            )
            never = dict.fromkeys(codes.found_in(role, column), "never")
            values, dtype = column.replacing(never).read(_frequency, remedy), "string"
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
    if "pig_owner" in read:
        _empty_herds(read, columns)
    return {role: read[role] for role in _ORDER if role in read}


def _counts(role: str, column: Column, skip: str) -> list[float | None]:
    remedy = _WHOLE_COUNT.format(role=role, most=_MOST[role], skip=skip)
    if role == "pigs":
        none = {cell for cell in set(column.cells) if v.YES_NO.get(_answer(cell)) is False}
        column = column.replacing(dict.fromkeys(none, 0.0))
    counts = column.numbers(remedy)
    known = {count for count in counts if count is not None}
    impossible = {count for count in known if count % 1 or not 0 <= count <= _MOST[role]}
    column.refuse((count in impossible for count in counts), remedy)
    return counts


def _answers(role: str, column: Column, codes: Codes, skip: str) -> list[bool | None]:
    coded = codes.found_in(role, column)
    usual = _always_uses if role == "latrine_use" else _yes_no
    numbered = {meaning for cell, meaning in coded.items() if isinstance(code_key(cell), float)}

    def parse(cell: Cell) -> bool:
        answer = usual(cell)
        if answer in numbered and isinstance(code_key(cell), float):
            raise ValueError(cell)  # where 2 is yes, 1 is not yes too
        return answer

    remedy = said(
        "Write yes or no (1 or 0), or nothing if unknown. Or declare what the codes mean, as in "
        "--yes-codes {role}=1 --no-codes {role}=2 --missing-codes {role}=9. {skip}",
        role=role,
        skip=skip,
    )
    rest = column.replacing(dict.fromkeys(coded, ""))
    answers = zip(column.cells, rest.read(parse, remedy), strict=True)
    return [coded.get(cell, answer) for cell, answer in answers]


def _answer(cell: Cell) -> str:
    """The words of an answer, without the code in `1. Yes` or the decimals in `1.0`."""
    parts = words(cell)
    if len(parts) > 1 and parts[0].isdigit() and parts[1].isalpha():
        parts = parts[1:]
    if len(parts) == 2 and parts[0].isdigit() and not parts[1].strip("0"):
        parts = parts[:1]
    return "" if cell_text(cell).startswith("-") else " ".join(parts)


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
    how = said("there is no {thing}, but it is used", thing=thing)
    _contradict(used & ~owns, columns, thing, use, how)
    if used.any():
        read[thing] = owns.mask(used, True)


def _empty_herds(read: dict[str, pd.Series], columns: Mapping[str, Column]) -> None:
    """Survey forms skip the count of pigs after a no."""
    owner = read["pig_owner"]
    pigs = read.get("pigs", pd.Series(pd.NA, index=owner.index, dtype="Int64"))
    how = said("only one says there are pigs")
    _contradict(owner != (pigs > 0), columns, "pig_owner", "pigs", how)
    read["pigs"] = pigs.mask(~owner.fillna(True), 0)


def _contradict(
    wrong: pd.Series, columns: Mapping[str, Column], one: str, other: str, how: str
) -> None:
    if rows := wrong.index[wrong.fillna(False)].tolist():
        raise InputError(
            "{rows}: {columns} contradict each other: {how}. Correct one, or empty it if unknown.",
            rows=named_rows(rows),
            columns=both_columns(columns[one], columns[other]),
            how=how,
        )
