"""A village's totals of households, people and pigs, and the parameters that they imply."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from cystiagent.census.households.counts import (
    LIKE_A_CODE,
    LIKE_A_SERIAL,
    TYPICAL,
    USUAL_CODES,
    odd_cells,
)
from cystiagent.census.sheets.doubts import Doubts, is_serial, option
from cystiagent.census.tables.figures import expected_total, read_counts
from cystiagent.checks.limits import MOST_AGENTS, MOST_HOUSEHOLDS
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import listed, listed_in_quotes, named_rows
from cystiagent.messages import said, stored
from cystiagent.model.biology import FIELD
from cystiagent.model.parameters import PARAMETERS, check_parameters
from cystiagent.model.village import Village

_BOUNDS = {"households": (1, MOST_HOUSEHOLDS), "humans": (0, MOST_AGENTS), "pigs": (0, MOST_AGENTS)}
TOTALS = tuple(_BOUNDS)
# A village may well have 99 households or pigs.
_COMMON_CODES = {888, 998, 999, 8888, 9998, 9999, 99999}
_CODES = _COMMON_CODES | {code for code in USUAL_CODES if code > 100}
_FIGURE = re.compile(r"[+-]?\d[\d.,'\s]*(?:[eE][+-]?\d+|%)?")
_ENOUGH = 3  # villages, before a pattern can be told from chance

_WHOLE_TOTAL = said(
    "The {role} of a village must be a whole number from {low} to {high:,}. Declare a code for "
    "unknown with --missing-codes, or name another column with --column {role}=HEADER."
)
_NOT_A_COUNT = stored(
    "note.not-a-count",
    "In {rows!s}, column {header!r} holds {listed!s}, which is no count and was not used.",
)
_LARGE_MEAN = stored(
    "finding.large-mean", "column {header!r} gives {mean:.1f} for each household of {name}."
)
_TOTAL_MISFIT = stored(
    "note.total-misfit",
    "Column {header!r} was not used for {listed!s}: {total:,} does not fit the {households:,} "
    "households of {name} and its parameters. {remedy!s}",
)


def read_totals(role: str, column: Column, keys: Sequence[str], doubts: Doubts) -> dict[str, int]:
    """The known figures of a column, by the villages' `keys`."""
    low, high = _BOUNDS[role]
    remedy = _WHOLE_TOTAL.format(role=role, low=low, high=high)
    if role != "households":
        column = _without_words(column, doubts.notes)
    counts = read_counts(column, remedy)
    column.refuse((n is not None and (n % 1 or not low <= n <= high) for n in counts), remedy)
    known = {row: int(n) for row, n in zip(column.rows, counts, strict=True) if n is not None}
    values = np.array(list(known.values()))
    largest = max((n for n in known.values() if n not in _CODES), default=np.inf)
    if coded := {row: n for row, n in known.items() if n in _CODES and n > 2 * largest}:
        is_grave = not _COMMON_CODES.isdisjoint(coded.values())
        doubts.judge(*odd_cells(LIKE_A_CODE, role, column.header, coded), is_grave)
    if role == "households" and len(values) >= _ENOUGH and values.min() == 1 and is_serial(values):
        finding = LIKE_A_SERIAL.format(header=column.header, low=1, last=values.max())
        doubts.stop(finding, _other_column(role))
    return {key: known[row] for key, row in zip(keys, column.rows, strict=True) if row in known}


def _without_words(column: Column, notes: list[str]) -> Column:
    """A village can do without its total of people or pigs, so ">100" is only noted."""
    texts = [cell for cell in dict.fromkeys(column.known()) if isinstance(cell, str)]
    if texts := [text for text in texts if not _FIGURE.fullmatch(text)]:
        note = _NOT_A_COUNT.format(
            rows=named_rows(column.rows_holding(texts)),
            header=column.header,
            listed=listed_in_quotes(texts, 4),
        )
        notes.append(note)
    return column.replacing(dict.fromkeys(texts, ""))


def implied_by_totals(
    role: str, column: Column, totals: dict[str, int], villages: dict[str, Village], doubts: Doubts
) -> dict[str, dict[str, float]]:
    """The parameters that give each village its total of people or pigs. All are by its key."""
    parameters, misfits = {}, []
    for key, total in totals.items():
        if key not in villages or expected_total(villages[key], role) is not None:
            continue  # what the census or the parameters give comes first
        implied = _implied_parameters(role, total, villages[key])
        if implied is None:
            misfits.append(key)
        elif implied:
            parameters[key] = implied
    means = {villages[key].name: totals[key] / len(villages[key]) for key in parameters}
    noted, stopped = TYPICAL[role]
    if (mean := max(means.values(), default=0)) > noted:
        name = max(means, key=means.__getitem__)
        finding = _LARGE_MEAN.format(header=column.header, mean=mean, name=name)
        doubts.judge(finding, _other_column(role), is_grave=mean > stopped)
    if misfits:  # offices count empty houses too, so this is no stop
        note = _TOTAL_MISFIT.format(
            header=column.header,
            listed=listed([villages[key].name for key in misfits]),
            total=totals[misfits[0]],
            households=len(villages[misfits[0]]),
            name=villages[misfits[0]].name,
            remedy=_other_column(role),
        )
        doubts.notes.append(note)
    return parameters


def _other_column(role: str) -> str:
    return stored(
        "remedy.correct-figures",
        "Correct the figures, or name the right column with {option}.",
        option=option("--column", role, "HEADER"),
    )


def _implied_parameters(role: str, total: int, village: Village) -> dict[str, float] | None:
    """The parameters that give this total on average, if any do. The village's own are kept."""
    stated = village.parameters
    mean = total / len(village)
    if role == "pigs":
        owners = village.census.get("pig_owner")
        if owners is not None and owners.notna().any():
            stated = {"prop_pig_owners": float(owners.mean()), **stated}
        implied = _herds(mean, stated)
    else:
        implied = {} if "humans_per_hh" in stated else {"humans_per_hh": mean}
    try:
        return check_parameters(implied)
    except InputError:
        return None


def _herds(mean: float, stated: Mapping[str, float]) -> dict[str, float]:
    """More pigs than usual make the herds larger, and fewer make the owners fewer."""
    owners, herd = stated.get("prop_pig_owners"), stated.get("pigs_per_hh")
    if owners is not None and herd is not None:
        return {}
    if owners is None:
        usual_owners = PARAMETERS["prop_pig_owners"].value(FIELD)
        usual_herd = PARAMETERS["pigs_per_hh"].value(FIELD)
        herd = herd or max(usual_herd, mean / usual_owners)
        return {"prop_pig_owners": mean / herd, "pigs_per_hh": herd}
    if owners == mean == 0:
        return {}
    herd = mean / owners if owners else np.inf
    # A share in whole per cent may put a herd of one pig just under 1.
    return {"prop_pig_owners": owners, "pigs_per_hh": 1.0 if 0.9 < herd < 1 else herd}
