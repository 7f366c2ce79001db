"""Where the burdens settle, and what it takes for them to settle at zero."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cystiagent.aggregate.mean_burden.parameters import QUANTITIES, SYMBOLS, Values
from cystiagent.aggregate.mean_burden.rates import STAGES, Rates, prevalence
from cystiagent.checks.quantities import by_name
from cystiagent.errors import located
from cystiagent.model.ranges import Ranges, read_range

_SWEEP_POINTS = 201
_USUALLY_SWEPT = ("beta1", "beta2", "beta3", "alpha1", "alpha2", "alpha3")  # the paper's Figure 3


def equilibrium(values: Values) -> dict[str, float]:
    """The one stable state without control. Burdens are infinite if no crowding limits them."""
    rates = Rates.of(values)
    worms = pig_cysts = human_cysts = 0.0
    if rates.r0 > 1:
        worms = _endemic_worms(rates)
        pig_cysts = worms if math.isinf(worms) else _pig_cysts_behind(worms, rates)
        human_cysts = worms * rates.human_cysts.gain / rates.human_cysts.loss
    return {
        "r0": rates.r0,
        **dict(zip(STAGES, (worms, pig_cysts, human_cysts), strict=True)),
        "taeniasis": float(prevalence(worms, values["worm_aggregation"])),
        "pig_cysticercosis": float(prevalence(pig_cysts, values["pig_cyst_aggregation"])),
    }


def _pig_cysts_behind(worms: float, rates: Rates) -> float:
    return worms * rates.worms.loss_rate(worms) / rates.worms.gain


def _endemic_worms(rates: Rates) -> float:
    """The burden at which crowding has multiplied the two loss rates by R0 in all."""
    worm_slope = rates.worms.crowding / rates.worms.loss
    cyst_slope = rates.pig_cysts.crowding / rates.pig_cysts.loss
    least_slope = worm_slope + cyst_slope * rates.worms.loss / rates.worms.gain
    if least_slope == 0 or math.isinf(beyond := 2 * rates.r0 / least_slope):
        return math.inf

    def excess(worms: float) -> float:
        in_pigs = cyst_slope * _pig_cysts_behind(worms, rates)
        return (1 + worm_slope * worms) * (1 + in_pigs) - rates.r0

    return float(brentq(excess, 0, beyond, xtol=1e-300, rtol=1e-14, maxiter=2_000))


def thresholds(values: Values) -> dict[str, float]:
    """The level of each measure, taken alone, at which R0 is 1. NaN if no level gives that.

    Drugs are given for good, and their level is coverage times efficacy. That of vaccination is
    the protected share of one host.
    """
    rates = Rates.of(values)
    surplus = max(rates.r0 - 1, 0)
    return {
        "pork_transmission": _critical(values, "pork_transmission"),
        "pig_egg_transmission": _critical(values, "pig_egg_transmission"),
        "worm_drug": -math.expm1(-surplus * rates.worms.loss),
        "pig_cyst_drug": -math.expm1(-surplus * rates.pig_cysts.loss),
        "herd_immunity": surplus / (1 + surplus),
    }


def _critical(values: Values, name: str) -> float:
    """1/R0 is linear in 1/beta for either coefficient, so two points give the crossing."""
    at_one, at_half = (Rates.of({**values, name: beta}).r0 for beta in (1, 0.5))
    if at_half == 0:
        return math.nan
    slope = 1 / at_half - 1 / at_one
    floor = 1 / at_one - slope
    return slope / (1 - floor) if floor < 1 else math.nan


def check_sweep(given: Mapping[str, object] | None, values: Values) -> Ranges:
    """Each parameter's two ends, from a pair or from LOW:HIGH."""
    if not given:
        names = [SYMBOLS[symbol] for symbol in _USUALLY_SWEPT]
        return {name: (values[name] / 10, 2 * values[name]) for name in names if values[name]}
    bounds = {quantity.name: quantity.bounds for quantity in QUANTITIES}
    with located("sweep", "sweep"):
        spans = by_name(given, SYMBOLS)
        return {name: read_range(name, span, bounds[name]) for name, span in spans.items()}


def swept(values: Values, ranges: Ranges) -> pd.DataFrame:
    """The equilibrium along each range, with the other parameters held."""
    rows = [
        {"parameter": name, "value": value, **equilibrium({**values, name: value})}
        for name, (low, high) in ranges.items()
        for value in np.linspace(low, high, _SWEEP_POINTS).tolist()
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", *equilibrium(values)])
