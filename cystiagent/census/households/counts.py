"""Whether the numbers of people and pigs could be those of a village's households."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.census.sheets.doubts import PLENTY, Doubts, is_serial, option
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import listed, named_rows
from cystiagent.messages import stored
from cystiagent.model.village import COUNT_COLUMNS

USUAL_CODES = (77, 88, 96, 97, 98, 99, 555, 666, 777, 888, *range(990, 1000))
_ENOUGH = 5  # households, before a pattern can be told from chance
_LARGE_CONSTANT = 10  # a smaller number in every row may be an average that the user filled in
# The median household's people or pigs, above which there is a note, and a stop.
TYPICAL = {"humans": (12, 25), "pigs": (15, 40)}
_PIGS_PER_PERSON = (2, 8)  # likewise
_OUTSTANDING = {"humans": 30, "pigs": 60}  # noted, if also five times the median
LIKE_A_SERIAL = stored(
    "finding.like-a-serial",
    "column {header!r} runs from {low:.0f} to {last}, like a serial number.",
)
_LIKE_A_TOTAL = stored(
    "finding.like-a-total",
    "column {header!r} is {high:.0f} in every row, like a village's total or a code.",
)
_EMPTY = stored("finding.no-people", "column {header!r} leaves most households without people.")
_ALONE = stored("finding.one-person", "column {header!r} gives no household more than one person.")
_CONSTANT = stored("finding.constant", "column {header!r} is {high:.0f} in every row.")
_RISING = stored("finding.rising", "column {header!r} rises in every row, like a running total.")
_LARGE = stored("finding.large-median", "column {header!r} is {middle:g} in the median household.")
LIKE_A_CODE = stored(
    "finding.like-a-code", "{rows!s}: column {header!r} holds {listed!s}, like a code for unknown."
)
_FAR_MORE = stored(
    "finding.far-more",
    "{rows!s}: column {header!r} holds {listed!s}, far more than in other households.",
)
_DECLARE_CODE = stored("remedy.declare-code", "Correct the cell, or declare a code with {codes}.")
_MANY_PIGS = stored(
    "finding.many-pigs",
    "columns {of_pigs!r} and {of_people!r} give {pigs:,} pigs to {people:,} people.",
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
    noted, stopped = TYPICAL[role]
    is_rising = len(counts) >= PLENTY and (np.diff(counts) > 0).all()
    for finding, applies, is_grave in (
        (LIKE_A_SERIAL, is_serial(counts.to_numpy()), True),
        (_LIKE_A_TOTAL, low == high >= _LARGE_CONSTANT, True),
        (_EMPTY, role == "humans" and middle < 1, True),
        (_ALONE, role == "humans" and high == 1, False),
        (_CONSTANT, low == high > 0 and len(values) >= PLENTY, False),
        (_RISING, is_rising and middle <= stopped, False),
        (_LARGE, middle > noted, middle > stopped),
    ):
        if applies:
            finding = finding.format(
                header=header, low=low, middle=middle, high=high, last=counts.max()
            )
            doubts.judge(finding, _other_column(role), is_grave)
            return is_grave
    return False


def _judge_largest(role: str, header: str, counts: pd.Series, doubts: Doubts) -> None:
    """Codes for unknown, and typing slips."""
    coded = counts.isin(USUAL_CODES)
    others = counts[~coded]
    if coded.any():
        apart = (counts[coded] > 2 * max(others, default=0)).any()
        doubts.judge(*odd_cells(LIKE_A_CODE, role, header, counts[coded].to_dict()), is_grave=apart)
    if len(kept := others[others > 0]) >= _ENOUGH:
        large = kept[kept > max(_OUTSTANDING[role], 5 * kept.median())]
        if len(large):
            doubts.note(*odd_cells(_FAR_MORE, role, header, large.to_dict()))


def odd_cells(finding: str, role: str, header: str, counts: Mapping[Any, int]) -> tuple[str, str]:
    """The finding and the remedy for these counts, which are by their rows."""
    held = sorted(set(counts.values()))
    codes = option("--missing-codes", role, ",".join(map(str, held[:20])))
    finding = finding.format(rows=named_rows(list(counts)), header=header, listed=listed(held))
    return finding, _DECLARE_CODE.format(codes=codes)


def _judge_ratio(both: pd.DataFrame, columns: Mapping[str, Column], doubts: Doubts) -> None:
    people, pigs = both["humans"].sum(), both["pigs"].sum()
    noted, stopped = _PIGS_PER_PERSON
    if len(both) >= _ENOUGH and pigs > noted * people:
        finding = _MANY_PIGS.format(
            of_pigs=columns["pigs"].header,
            of_people=columns["humans"].header,
            pigs=pigs,
            people=people,
        )
        doubts.judge(finding, _other_column("pigs"), is_grave=pigs > stopped * people)


def _other_column(role: str) -> str:
    if role == "pigs":
        return stored(
            "remedy.pigs-column",
            "Leave the column out with --column pigs=, or name the one that counts each "
            "household's pigs with --column pigs=HEADER.",
        )
    return stored(
        "remedy.humans-column",
        "Leave the column out with --column humans=, or name the one that counts each household's "
        "humans with --column humans=HEADER.",
    )
