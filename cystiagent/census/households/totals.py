"""Telling a row of totals from a household that happens to say "total"."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import pandas as pd

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.table import Table
from cystiagent.formats.sheet import Cell, cell_text, is_numeric, words

_IN_A_LABEL = v.SUMMARY | v.FILLER | v.SUBJECTS | v.HOW_MANY | {"sub", "general", "geral", "all"}
_SUMMED = ("humans", "pigs", "x", "y", "latitude", "longitude")


def summary_rows(
    table: Table, places: Mapping[str, int], villages: Collection[int], placed: Collection[int]
) -> set[int]:
    """The rows of totals and means. `placed` are the rows that have a position."""
    labels = {
        number: place
        for number, row in table.rows.items()
        if (place := _label(row, places.get("id"), number in placed)) is not None
    }
    answers = Counter((place, table.rows[n][place]) for n, place in labels.items() if n in placed)
    sums = Sums(table, places)
    summaries: list[int] = []
    for number, place in labels.items():
        cell = table.rows[number][place]
        said, is_id = words(cell), place == places.get("id")
        plain, is_answer = _IN_A_LABEL.issuperset(said), answers[place, cell] > 0
        if number in placed:  # a village may be called Soma or Media; a household's id is not
            certain = is_id and plain and said[0] in v.SUMMARY
        elif place in places.values() or place in villages:
            certain = (plain or not v.TOTAL.isdisjoint(said)) and (is_id or not is_answer)
        else:
            certain = plain and not is_answer
        if certain or sums.add_up(number, number in placed, summaries):
            summaries.append(number)
    return set(summaries)


def _label(row: list[Cell], id_place: int | None, placed: bool) -> int | None:
    """Where a row says "Total", "Sub-total" or Excel's "San José Total", before its figures."""
    candidates = [id_place] if id_place is not None and row[id_place] != "" else range(len(row))
    for place in candidates:
        if (cell := row[place]) == "":
            continue
        if not isinstance(cell, str) or is_numeric(cell):
            return None
        said = words(cell)
        if said and (said[0] in v.SUMMARY or said[-1] in v.TOTAL):
            return place
        if placed:
            return None
    return None


class Sums:
    """Running sums of the counts and positions, worked out only if a row is asked about."""

    def __init__(self, table: Table, places: Mapping[str, int]) -> None:
        self._table = table
        self._places = {role: places[role] for role in _SUMMED if role in places}

    def add_up(self, number: int, placed: bool, totals: Sequence[int] = ()) -> bool:
        """Whether a row is the sum of all rows above it, or of those since the last total."""
        row = self._values.loc[number].dropna()
        if row.empty:
            return False
        above = self._running.loc[number] - row
        starts = [self._values.loc[list(totals)].sum()]
        starts += [self._running.loc[last] for last in totals[-1:]]
        position = [role for role in row.index if role not in ("humans", "pigs")]
        roles = position if placed else row.index.difference(position)
        if placed and (row[roles].abs() <= self._typical[roles]).any():
            return False  # positions around 0 may add up by chance
        return any(
            row[roles].any() and all(math.isclose(row[r], above[r] - start[r]) for r in roles)
            for start in starts
        )

    @cached_property
    def _values(self) -> pd.DataFrame:
        texts = {
            role: [cell_text(cell).replace(",", ".") for cell in self._table.column(place).cells]
            for role, place in self._places.items()
        }
        frame = pd.DataFrame(texts, index=list(self._table.rows))
        return frame.apply(pd.to_numeric, errors="coerce")

    @cached_property
    def _typical(self) -> pd.Series:
        return self._values.abs().quantile(0.75)

    @cached_property
    def _running(self) -> pd.DataFrame:
        return self._values.fillna(0).cumsum()
