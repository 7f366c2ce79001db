"""A village's totals of households, people and pigs, and the parameters that they imply."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cystiagent.census.counts import TYPICAL, USUAL_CODES, is_serial, like_a_code
from cystiagent.census.doubts import Doubts, option
from cystiagent.census.table_figures import read_counts
from cystiagent.checks.limits import MOST_AGENTS, MOST_HOUSEHOLDS
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.locale.language import stored
from cystiagent.model.biology import FIELD
from cystiagent.model.parameters import PARAMETERS, check_parameters
from cystiagent.model.village import Village

_BOUNDS = {"households": (1, MOST_HOUSEHOLDS), "humans": (1, MOST_AGENTS), "pigs": (0, MOST_AGENTS)}
TOTALS = tuple(_BOUNDS)
# A village may well have 99 households or pigs.
_CODES = {*(code for code in USUAL_CODES if code > 100), 8888, 9998, 9999, 99999}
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
    counts = read_counts(column, separator, remedy)
    column.refuse((n is not None and (n % 1 or not low <= n <= high) for n in counts), remedy)
    known = {row: int(n) for row, n in zip(column.rows, counts, strict=True) if n is not None}
    values = np.array(list(known.values()))
    largest = max((n for n in known.values() if n not in _CODES), default=np.inf)
    if coded := {row: n for row, n in known.items() if n in _CODES and n > 2 * largest}:
        doubts.stop(*like_a_code(role, column.header, coded))
    if role == "households" and len(values) >= _ENOUGH and values.min() == 1 and is_serial(values):
        doubts.stop(
            stored(
                "finding", "column {header!r} runs from {low:.0f} to {last}, like a serial number."
            ).format(header=column.header, low=1, last=values.max()),
            _other_column(role),
        )
    return {key: known[row] for key, row in zip(keys, column.rows, strict=True) if row in known}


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


def _other_column(role: str) -> str:
    return stored("remedy", "Correct the figures, or name the right column with {option}.").format(
        option=option("--column", role, "HEADER")
    )


def implied_parameters(
    role: str, total: int, village: Village, stated: Mapping[str, float]
) -> dict[str, float]:
    """The parameters that give this total on average. Those that are `stated` stay as they are."""
    households = len(village)
    mean = total / households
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
        given = "".join(f" and {name} = {stated[name]:g}" for name in implied if name in stated)
        raise InputError(
            f"{total:,} {role} cannot go with {households:,} households{given}. Correct a figure, "
            f"or leave the column out with --column {role}=."
        ) from None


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
