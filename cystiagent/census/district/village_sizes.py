"""A village's totals of households, people and pigs, and the parameters that they imply."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cystiagent.census.district.figures import read_counts
from cystiagent.census.households.counts import TYPICAL, USUAL_CODES, is_serial, like_a_code
from cystiagent.census.sheets.doubts import Doubts, option
from cystiagent.checks.limits import MOST_AGENTS, MOST_HOUSEHOLDS
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import is_unknown, listed, named_rows
from cystiagent.messages import stored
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


def read_totals(
    role: str, column: Column, keys: Sequence[str], separator: str | None, doubts: Doubts
) -> dict[str, int]:
    """The known figures of a column, by the villages' `keys`."""
    low, high = _BOUNDS[role]
    remedy = (
        f"The {role} of a village must be a whole number from {low} to {high:,}. Declare a code "
        f"for unknown with --missing-codes, or name another column with --column {role}=HEADER."
    )
    if role != "households":
        column = _without_words(column, doubts.notes)
    counts = read_counts(column, separator, remedy)
    column.refuse((n is not None and (n % 1 or not low <= n <= high) for n in counts), remedy)
    known = {row: int(n) for row, n in zip(column.rows, counts, strict=True) if n is not None}
    values = np.array(list(known.values()))
    largest = max((n for n in known.values() if n not in _CODES), default=np.inf)
    if coded := {row: n for row, n in known.items() if n in _CODES and n > 2 * largest}:
        is_grave = not _COMMON_CODES.isdisjoint(coded.values())
        (doubts.stop if is_grave else doubts.note)(*like_a_code(role, column.header, coded))
    if role == "households" and len(values) >= _ENOUGH and values.min() == 1 and is_serial(values):
        doubts.stop(
            stored(
                "finding", "column {header!r} runs from {low:.0f} to {last}, like a serial number."
            ).format(header=column.header, low=1, last=values.max()),
            _other_column(role),
        )
    return {key: known[row] for key, row in zip(keys, column.rows, strict=True) if row in known}


def _without_words(column: Column, notes: list[str]) -> Column:
    """A village can do without its total of people or pigs, so ">100" is only noted."""
    texts = {
        row: cell
        for row, cell in zip(column.rows, column.cells, strict=True)
        if isinstance(cell, str) and not (_FIGURE.fullmatch(cell) or is_unknown(cell))
    }
    if texts:
        notes.append(
            stored(
                "note",
                "In {rows!s}, column {header!r} holds {listed!s}, which is no count and was not "
                "used.",
            ).format(
                rows=named_rows(list(texts)),
                header=column.header,
                listed=listed([repr(text) for text in dict.fromkeys(texts.values())], 4),
            )
        )
    pairs = zip(column.rows, column.cells, strict=True)
    return replace(column, cells=["" if row in texts else cell for row, cell in pairs])


def judge_means(role: str, header: str, means: Mapping[str, float], doubts: Doubts) -> None:
    """Whether a household could have so many people or pigs. `means` are by the villages' names."""
    if not means:
        return
    name = max(means, key=lambda name: means[name])
    noted, stopped = TYPICAL[role]
    if means[name] > noted:
        (doubts.stop if means[name] > stopped else doubts.note)(
            stored(
                "finding", "column {header!r} gives {mean:.1f} for each household of {name}."
            ).format(header=header, mean=means[name], name=name),
            _other_column(role),
        )


def note_misfits(
    role: str, header: str, misfits: Sequence[tuple[Village, int]], doubts: Doubts
) -> None:
    """Totals that no parameters can give. Offices count empty houses too, so this is no stop."""
    if not misfits:
        return
    village, total = misfits[0]
    doubts.notes.append(
        stored(
            "note",
            "Column {header!r} was not used for {listed!s}: {total:,} does not fit the "
            "{households:,} households of {name} and its parameters. {remedy!s}",
        ).format(
            header=header,
            listed=listed([misfit.name for misfit, _ in misfits]),
            total=total,
            households=len(village),
            name=village.name,
            remedy=_other_column(role),
        )
    )


def _other_column(role: str) -> str:
    return stored("remedy", "Correct the figures, or name the right column with {option}.").format(
        option=option("--column", role, "HEADER")
    )


def implied_parameters(
    role: str, total: int, village: Village, stated: Mapping[str, float]
) -> dict[str, float] | None:
    """The parameters that give this total on average, if any do. The `stated` ones are kept."""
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


def expected_total(village: Village, role: str) -> int | None:
    """Its `humans` or `pigs`: the census's sum, or else what its own parameters give on average."""
    census = village.census
    if role in census:
        return None if census[role].isna().any() else int(census[role].sum())
    factors = ["humans_per_hh"] if role == "humans" else ["prop_pig_owners", "pigs_per_hh"]
    if not village.parameters.keys() >= set(factors):
        return None
    return round(len(village) * math.prod(village.parameters[name] for name in factors))
