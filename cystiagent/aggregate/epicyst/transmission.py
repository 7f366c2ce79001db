"""Fitting the transmission rates to three prevalences, and the R0 that follows."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from cystiagent.aggregate.epicyst.equations import PH, PL, SIZE, SP, TC, Array, C, E, S, T
from cystiagent.aggregate.epicyst.parameters import DEFAULTS, Values
from cystiagent.errors import InputError
from cystiagent.messages import said

FITS = ("published", "exact")
_VACCINE_COVERAGE, _VACCINE_EFFICACY, _MONTHS_BETWEEN_DOSES = 0.9, 0.99, 3


class Fit(NamedTuple):
    values: dict[str, float]
    state: Array


def heavy_weight(values: Values) -> Any:
    """The risk from a heavily infected pig, relative to a lightly infected one: the paper's m."""
    return 1 + values["heavy_consumption"] + values["heavy_infectivity"]


def _mean_weight(values: Values, heavy: Any) -> Any:
    return values["light_share"] + heavy * (1 - values["light_share"])


def reproduction_number(values: Values, heavy: Any = None) -> Any:
    """R0 for one of the three stages. Its cube is the tapeworms that one tapeworm leads to."""
    weight = _mean_weight(values, heavy_weight(values) if heavy is None else heavy)
    eggs = values["egg_output"] / (values["worm_loss_rate"] + values["human_death_rate"])
    pigs = values["egg_to_pig"] / values["egg_loss_rate"]
    worms = values["humans"] * values["pork_meals"] * values["meal_risk"] * weight
    return np.cbrt(eggs * pigs * worms / values["pig_death_rate"])


def calibrate(given: Values, fit: str = "published") -> Fit:
    """Every parameter's value, and the starting state. What is given is not fitted."""
    values = {**DEFAULTS, **given}
    if _mean_weight(values, heavy_weight(values)) == 0:
        raise InputError(
            "no pork is infective with this light_share and heavy_consumption. Raise either.",
            field="parameters",
        )
    worms, cysts = values["taeniasis"], values["human_cysticercosis"]
    both = worms * cysts
    if fit == "exact":
        ends = max(0, worms + cysts - 1), min(worms, cysts)
        both = brentq(lambda share: _coinfection_drift(values, share), *ends, xtol=1e-20)
    fitted, state = _fit(values, both)
    values = fitted | values
    if (risk := values["meal_risk"] * max(1, heavy_weight(values))) > 1:
        mend = (
            said("Lower meal_risk.")
            if "meal_risk" in given
            else said("Lower taeniasis, or raise pig_cysticercosis or pork_meals.")
        )
        raise InputError(
            "a meal of infected pork would have to give a tapeworm with a chance of {risk:.3g}, "
            "which is above 1. {mend}",
            risk=risk,
            mend=mend,
        )
    escaping = 1 - _MONTHS_BETWEEN_DOSES * values["egg_to_pig"] * float(state[E])
    values.setdefault("pigs_protected", _VACCINE_COVERAGE * _VACCINE_EFFICACY * max(0, escaping))
    return Fit(values, state)


def _fit(values: Values, both: float) -> Fit:
    """The three rates, if this share of people has both a tapeworm and cysts."""
    worms, cysts = values["taeniasis"], values["human_cysticercosis"]
    infected, light = values["pig_cysticercosis"], values["light_share"]
    death, cyst_loss = values["human_death_rate"], values["cyst_loss_rate"]
    neither = 1 - worms - cysts + both
    eggs = values["egg_output"] * values["humans"] * worms / values["egg_loss_rate"]

    state = np.zeros(SIZE)
    state[[S, T, C, TC]] = values["humans"] * np.array([neither, worms - both, cysts - both, both])
    state[E] = eggs
    state[SP] = values["pigs"] * (1 - infected)
    state[[PL, PH]] = values["pigs"] * infected * np.array([light, 1 - light])

    at_risk = neither + (1 + values["carrier_extra_risk"]) * (worms - both)
    worms_lost = (values["worm_loss_rate"] + death) * worms + cyst_loss * both
    meals = values["pork_meals"] * infected * _mean_weight(values, heavy_weight(values))
    rates = {
        "egg_to_pig": values["pig_death_rate"] * infected / ((1 - infected) * eggs),
        "egg_to_human": (cyst_loss + death) * cysts / (eggs * at_risk),
        "meal_risk": worms_lost / ((1 - worms) * meals),
    }
    return Fit(rates, state)


def _coinfection_drift(values: Values, both: float) -> float:
    """How fast the number of people with both infections would change."""
    rates, state = _fit(values, both)
    pork = (state[PL] + heavy_weight(values) * state[PH]) / values["pigs"]
    worm_risk = values["pork_meals"] * rates["meal_risk"] * pork
    cyst_risk = (1 + values["carrier_extra_risk"]) * rates["egg_to_human"] * state[E]
    loss = values["worm_loss_rate"] + values["cyst_loss_rate"] + values["human_death_rate"]
    return float(worm_risk * state[C] + cyst_risk * state[T] - loss * state[TC])
