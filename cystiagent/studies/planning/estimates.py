"""A strategy's row in the table, from its runs."""

from typing import Any

import numpy as np

from cystiagent.batch import Arrays
from cystiagent.stats.intervals import (
    BAND,
    UNDEFINED,
    chance_estimate,
    mean_estimate,
    median_estimate,
    ratio_estimate,
)
from cystiagent.studies.planning.goals import EFFECTS
from cystiagent.studies.planning.space import Strategy


def strategy_row(strategy: Strategy, runs: Arrays) -> dict[str, Any]:
    """`runs` holds each measure of this one strategy."""
    choices = {
        name: strategy.choices.get(name)
        for name in ("delivery", "radius", "people", "pigs", "interval", "years")
    }
    row = {
        "strategy": strategy.scenario.name,
        "description": strategy.scenario.description,
        **choices,
    }
    row["end_week"] = strategy.end_week
    row["runs"] = len(runs["effort"])
    for effect in EFFECTS:
        row |= mean_estimate(runs[effect]).columns(f"{effect}_averted")
        spread = np.quantile(runs[effect], BAND)
        row |= {f"{effect}_averted_run_low": spread[0], f"{effect}_averted_run_high": spread[1]}
    row |= ratio_estimate(runs["carrier_years"], runs["baseline_carrier_years"]).columns(
        "carrier_years_averted_share"
    )
    for chance in ("eliminated_end", "eliminated_later", "reached"):
        if chance in runs:
            row |= chance_estimate(runs[chance]).columns(chance)
    acts, rebound = bool(strategy.scenario.interventions), runs["rebound_years"]
    row |= (chance_estimate(np.isfinite(rebound)) if acts else UNDEFINED).columns("rebound")
    row |= (median_estimate(rebound) if acts else UNDEFINED).columns("rebound_years")
    for resource in ("doses", "tests", "visits", "effort"):
        row |= mean_estimate(runs[resource]).columns(resource)
    return row
