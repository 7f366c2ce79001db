"""Whether the numbers of people and pigs could be those of a village's households."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.census.sheets.doubts import Doubts, option
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import listed, named_rows
from cystiagent.messages import stored
from cystiagent.model.village import COUNT_COLUMNS

USUAL_CODES = (77, 88, 96, 97, 98, 99, 555, 666, 777, 888, *range(990, 1000))
_ENOUGH = 5  # households, before a pattern can be told from chance
_PLENTY = 8
_LARGE_CONSTANT = 10  # a smaller number in every row may be an average that the user filled in
# The median household's people or pigs, above which there is a note, and a stop.
TYPICAL = {"humans": (12, 25), "pigs": (15, 40)}
_PIGS_PER_PERSON = (2, 8)  # likewise
_OUTSTANDING = {"humans": 30, "pigs": 60}  # noted, if also five times the median
_LIKE_A_CODE = stored(
    "finding", "{rows!s}: column {header!r} holds {listed!s}, like a code for unknown."
)
_FAR_MORE = stored(
    "finding", "{rows!s}: column {header!r} holds {listed!s}, far more than in other households."
)


def judge_counts(
    census: pd.DataFrame, columns: Mapping[str, Column], named: Collection[str], doubts: Doubts
) -> None:
    """The census is indexed by row number. A column that the user named gets only notes."""
    judges = {role: replace(doubts, accepted=True) if role in named else doubts for role in columns}
    roles = [role for role in COUNT_COLUMNS if role in columns]
    for role in roles:
        counts, header = census[role].dropna().astype(int), columns[role].header
        if not _judge_pattern(role, header, counts, judges[role]):
            _judge_largest(role, header, counts, judges[role])
    if len(roles) == 2:
        _judge_ratio(census[roles].dropna(), columns, judges["pigs"])


def _judge_pattern(role: str, header: str, counts: pd.Series, doubts: Doubts) -> bool:
    """Whether the column as a whole is taken for something else."""
    values = counts[~counts.isin(USUAL_CODES)].to_numpy() if counts.nunique() > 1 else counts
    if len(values) < _ENOUGH:
        return False
    low, middle, high = np.quantile(values, [0, 0.5, 1])
    (noted, stopped), last = TYPICAL[role], counts.max()
    if is_serial(counts.to_numpy()):
        grave, finding = (
            True,
            stored(
                "finding", "column {header!r} runs from {low:.0f} to {last}, like a serial number."
            ).format(header=header, low=low, last=last),
        )
    elif low == high and high >= _LARGE_CONSTANT:
        grave, finding = (
            True,
            stored(
                "finding",
                "column {header!r} is {high:.0f} in every row, like a village's total or a code.",
            ).format(header=header, high=high),
        )
    elif role == "humans" and middle < 1:
        grave, finding = (
            True,
            stored("finding", "column {header!r} leaves most households without people.").format(
                header=header
            ),
        )
    elif role == "humans" and high == 1:
        grave, finding = (
            False,
            stored("finding", "column {header!r} gives no household more than one person.").format(
                header=header
            ),
        )
    elif low == high > 0 and len(values) >= _PLENTY:
        grave, finding = (
            False,
            stored("finding", "column {header!r} is {high:.0f} in every row.").format(
                header=header, high=high
            ),
        )
    elif middle <= stopped and len(counts) >= _PLENTY and (np.diff(counts) > 0).all():
        grave, finding = (
            False,
            stored("finding", "column {header!r} rises in every row, like a running total.").format(
                header=header
            ),
        )
    elif middle > noted:
        grave, finding = (
            middle > stopped,
            stored("finding", "column {header!r} is {middle:g} in the median household.").format(
                header=header, middle=middle
            ),
        )
    else:
        return False
    (doubts.stop if grave else doubts.note)(finding, _other_column(role))
    return grave


def is_serial(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(values) < _PLENTY:
        return bool((steps == 1).all())
    with_gaps = (steps > 0).all() and np.median(steps) == 1
    return bool(with_gaps or (np.diff(np.sort(values)) == 1).all())


def _judge_largest(role: str, header: str, counts: pd.Series, doubts: Doubts) -> None:
    """Codes for unknown, and typing slips."""
    coded = counts.isin(USUAL_CODES)
    others = counts[~coded]
    if coded.any():
        apart = (counts[coded] > 2 * max(others, default=0)).any()
        (doubts.stop if apart else doubts.note)(*like_a_code(role, header, counts[coded].to_dict()))
    if len(kept := others[others > 0]) >= _ENOUGH:
        large = kept[kept > max(_OUTSTANDING[role], 5 * kept.median())]
        if len(large):
            doubts.note(*_odd_cells(role, header, large.to_dict(), _FAR_MORE))


def like_a_code(role: str, header: str, counts: Mapping[Any, int]) -> tuple[str, str]:
    """The finding and the remedy for these counts, which are by their rows."""
    return _odd_cells(role, header, counts, _LIKE_A_CODE)


def _odd_cells(role: str, header: str, counts: Mapping[Any, int], finding: str) -> tuple[str, str]:
    held = sorted(set(counts.values()))
    codes = option("--missing-codes", role, ",".join(map(str, held[:20])))
    return (
        finding.format(rows=named_rows(list(counts)), header=header, listed=listed(held)),
        stored("remedy", "Correct the cell, or declare a code with {codes}.").format(codes=codes),
    )


def _judge_ratio(both: pd.DataFrame, columns: Mapping[str, Column], doubts: Doubts) -> None:
    people, pigs = both["humans"].sum(), both["pigs"].sum()
    noted, stopped = _PIGS_PER_PERSON
    if len(both) >= _ENOUGH and pigs > noted * people:
        (doubts.stop if pigs > stopped * people else doubts.note)(
            stored(
                "finding",
                "columns {of_pigs!r} and {of_people!r} give {pigs:,} pigs to {people:,} people.",
            ).format(
                of_pigs=columns["pigs"].header,
                of_people=columns["humans"].header,
                pigs=pigs,
                people=people,
            ),
            _other_column("pigs"),
        )


def _other_column(role: str) -> str:
    if role == "pigs":
        return stored(
            "remedy",
            "Leave the column out with --column pigs=, or name the one that counts each "
            "household's pigs with --column pigs=HEADER.",
        )
    return stored(
        "remedy",
        "Leave the column out with --column humans=, or name the one that counts each household's "
        "humans with --column humans=HEADER.",
    )
