"""The six interventions, and the course of the model under any combination of them."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from cystiagent.aggregate.epicyst import equations
from cystiagent.aggregate.epicyst.equations import PH, PL, RATES, SIZE, TC, Array, C, T, X
from cystiagent.aggregate.epicyst.parameters import Values
from cystiagent.aggregate.epicyst.transmission import Fit, heavy_weight
from cystiagent.checks.names import known_name, plain_name
from cystiagent.checks.numbers import Bounds
from cystiagent.errors import InputError
from cystiagent.jit.compiler import announce_compiling

YEARS = Bounds(1, 200, whole=True)
BURN_IN = Bounds(0, 1_000, whole=True)  # years
BURN_IN_YEARS = 30  # the paper's
# Each intervention's parameters, with the values at which they do nothing.
INTERVENTIONS = {
    "husbandry": {"husbandry_factor": 1},
    "sanitation": {"sanitation_factor": 1},
    "inspection": {"inspection_light_factor": 1, "inspection_heavy_factor": 1},
    "pig-treatment": {"pigs_cured": 0, "cured_not_immune": 0},
    "pig-vaccination": {"pigs_protected": 0},
    "test-and-treat": {"carriers_cured": 0},
}
_ALIASES = {"mda": "pig-treatment", "pig_mda": "pig-treatment"}

announce_compiling(equations.integrate, "EPICYST")


def read_scenarios(given: str | Iterable[str]) -> dict[str, list[str]]:
    """The interventions in each scenario, from names such as "sanitation+inspection".

    A comma separates scenarios.
    """
    scenarios = {}
    lists = [given] if isinstance(given, str) else given
    for text in (scenario for listed in lists for scenario in str(listed).split(",")):
        parts = [_ALIASES.get(plain_name(part), part) for part in text.split("+")]
        named = {known_name(part, [*INTERVENTIONS, "all"], "intervention") for part in parts}
        members = [name for name in INTERVENTIONS if named & {name, "all"}]
        scenarios["all" if len(members) == len(INTERVENTIONS) else "+".join(members)] = members
    if not scenarios:
        raise InputError(
            "name at least one intervention: {names}.",
            field="interventions",
            names=", ".join(INTERVENTIONS),
        )
    return scenarios


def rates_under(values: Values, interventions: Collection[str]) -> Any:
    """What the equations read, with a row for each draw."""
    acting = dict(values)
    for name, idle in INTERVENTIONS.items():
        if name not in interventions:
            acting |= idle
    risk = acting["pork_meals"] * acting["meal_risk"] / acting["pigs"]
    acting |= {
        "egg_to_pig": acting["egg_to_pig"] * acting["husbandry_factor"],
        "egg_output": acting["egg_output"] * acting["sanitation_factor"],
        "light_risk": risk * acting["inspection_light_factor"],
        "heavy_risk": risk * heavy_weight(acting) * acting["inspection_heavy_factor"],
    }
    rates = np.empty(max(map(np.size, values.values())), RATES)
    for name in RATES.names or ():
        rates[name] = acting[name]
    return rates


def course(
    values: Values,
    start: Array,
    interventions: Collection[str],
    years: int,
    per_year: int = 1,
    lossy: bool = False,
) -> Array:
    """States as [draw, reading, state]. Each year's round follows its first reading."""
    rates = rates_under(values, interventions)
    states = np.empty((len(rates), years * per_year + 1, SIZE))
    work = np.empty(equations.WORKSPACE)
    if not equations.integrate(rates, start, 12 / per_year, per_year, lossy, states, work):
        raise InputError(
            "the equations could not be solved, because these values make infection too fast. "
            "Check that rates are per month, and the size of egg_to_pig and egg_to_human.",
            field="parameters",
        )
    return states


def burnt_in(fit: Fit, years: int = BURN_IN_YEARS) -> Array:
    """The state from which interventions start, with no cases counted yet."""
    state = course(fit.values, fit.state, (), years)[0, -1].copy()
    state[X] = 0
    return np.asarray(state)


def prevalences(values: Values, states: Array) -> dict[str, Array]:
    return {
        "taeniasis": (states[..., T] + states[..., TC]) / values["humans"],
        "human_cysticercosis": (states[..., C] + states[..., TC]) / values["humans"],
        "pig_cysticercosis": (states[..., PL] + states[..., PH]) / values["pigs"],
    }
