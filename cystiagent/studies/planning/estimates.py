"""A strategy's row in the table, from its runs."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.stats.intervals import (
    UNDEFINED,
    chance_estimate,
    mean_estimate,
    median_estimate,
    ratio_estimate,
)
from cystiagent.studies.planning.families import CHOICES, Strategy
from cystiagent.studies.planning.goals import EFFECTS
from cystiagent.studies.planning.measures import HOSTS
from cystiagent.studies.planning.prices import KINDS, UNITS
from cystiagent.studies.simulation.statistics import across_runs

_WITH_RANGES = ("spent", *(f"{host}_end" for host in HOSTS))


def deciding_row(strategy: Strategy, runs: Arrays) -> dict[str, Any]:
    """The few columns of `strategy_row` that a choice between strategies needs."""
    row: dict[str, Any] = {"strategy": strategy.scenario.name, "effort": runs["effort"].mean()}
    for effect in (one for one in EFFECTS if one in runs):
        row |= mean_estimate(runs[effect]).columns(f"{effect}_averted")
    if "reached" in runs:
        row |= chance_estimate(runs["reached"]).columns("reached")
    return row | mean_estimate(runs["spent"]).columns("spent") | _quantities(runs)


def _quantities(runs: Arrays) -> dict[str, float]:
    return {one.outcome: runs[one.outcome].mean() for one in UNITS.values() if one.outcome in runs}


def strategy_row(strategy: Strategy, runs: Arrays) -> dict[str, Any]:
    """`runs` holds each measure of this one strategy."""
    choices = {name: strategy.choices.get(name) for name in CHOICES}
    choices["remove"] = bool(choices["remove"])
    row = {
        "strategy": strategy.scenario.name,
        "description": strategy.scenario.description,
        **choices,
    }
    row["end_week"] = strategy.end_week
    row["runs"] = len(runs["effort"])
    effects = {f"{effect}_averted": runs[effect] for effect in EFFECTS if effect in runs}
    ranges = _ranges_of_runs(effects | {name: runs[name] for name in _WITH_RANGES})
    for name, values in effects.items():
        row |= mean_estimate(values).columns(name) | ranges[name]
    row |= ratio_estimate(runs["carrier_years"], runs["baseline_carrier_years"]).columns(
        "carrier_years_averted_share"
    )
    for chance in ("eliminated_end", "eliminated_later", "reached"):
        if chance in runs:
            row |= chance_estimate(runs[chance]).columns(chance)
    acts, rebound = bool(strategy.scenario.interventions), runs["rebound_years"]
    row |= (chance_estimate(np.isfinite(rebound)) if acts else UNDEFINED).columns("rebound")
    row |= (median_estimate(rebound) if acts else UNDEFINED).columns("rebound_years")
    for resource in (*KINDS, "effort", "spent"):
        row |= mean_estimate(runs[resource]).columns(resource)
    row |= _quantities(runs)
    for name in (
        f"{host}_{moment}" for moment in ("end", "later") for host in (*HOSTS, "eliminated")
    ):
        row.setdefault(name, runs[name].mean())
        row[f"baseline_{name}"] = runs[f"baseline_{name}"].mean()
    for name in _WITH_RANGES:
        row |= ranges[name]
    return row


def on_one_baseline(table: pd.DataFrame, baselines: NDArray[Any]) -> pd.DataFrame:
    """Scale each row's effects to the first row's carrier-years without intervention.

    Runs with much infection leave much to avert. Unscaled, the few runs of a dropped strategy
    could put it far above those that beat it.
    """
    factors = np.divide(baselines[0], baselines, out=np.ones(len(table)), where=baselines > 0)
    effects = ("carrier_years_", "pig_infections_", "epilepsy_")
    names = [name for name in table.columns if name.startswith(effects) and "_share" not in name]
    values = table[names].to_numpy(float)
    fixed = np.outer(table["effort"], ["net_cost" in name for name in names])  # it is no saving
    scaled = values + (factors - 1)[:, np.newaxis] * (values - fixed)
    changed = pd.DataFrame(scaled, table.index, names)
    return pd.concat([table.drop(columns=names), changed], axis=1)[table.columns]


def _ranges_of_runs(values: Arrays) -> dict[str, dict[str, float]]:
    """For each measure, the columns of the middle 95% of its runs."""
    ranges = across_runs(np.column_stack(list(values.values())))[:, 2:].tolist()
    return {
        name: {f"{name}_run_low": low, f"{name}_run_high": high}
        for name, (low, high) in zip(values, ranges, strict=True)
    }
