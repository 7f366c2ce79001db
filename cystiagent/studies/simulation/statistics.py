"""The weekly and summary tables. Runs are read in blocks, so that any number fits in memory."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.model.outcomes import RESOURCES
from cystiagent.model.scenario import Scenario
from cystiagent.stats.intervals import (
    BAND,
    UNDEFINED,
    chance_estimate,
    mean_estimate,
    ratio_estimate,
)

_CELLS_AT_ONCE = 16_000_000
_AVERTED = {"taeniasis_averted": "new_taeniasis", "pig_infections_averted": "new_pig_infections"}


class Runs(Protocol):
    """What the tables need of the results."""

    runs: int
    weeks: int
    outcomes: tuple[str, ...]

    @property
    def scenarios(self) -> Mapping[str, Scenario]: ...

    def outcome(
        self, name: str, scenario: str, *, runs: slice = ..., weeks: slice = ...
    ) -> NDArray[Any]: ...


def weekly_table(results: Runs, outcomes: Sequence[str]) -> pd.DataFrame:
    weeks, scenarios = results.weeks + 1, list(results.scenarios)
    statistics = np.empty((len(scenarios), weeks, len(outcomes), 4))
    step = max(1, _CELLS_AT_ONCE // results.runs)
    for row, scenario in enumerate(scenarios):
        for column, outcome in enumerate(outcomes):
            for start in range(0, weeks, step):
                span = slice(start, start + step)
                values = results.outcome(outcome, scenario, weeks=span)
                statistics[row, span, column] = across_runs(values)
    index = pd.MultiIndex.from_product(
        [scenarios, range(weeks), outcomes], names=["scenario", "week", "outcome"]
    )
    columns = ["mean", "median", "low", "high"]
    return pd.DataFrame(statistics.reshape(-1, 4), index, columns).reset_index()


def across_runs(values: NDArray[Any]) -> NDArray[np.float64]:
    """For each week: mean, median, low and high. As `np.quantile`, but one sort is far quicker."""
    found, used = np.zeros((values.shape[1], 4)), values.any(axis=0)  # most weeks use no resource
    ordered = np.array(values.T[used], np.int32 if values.dtype == bool else None, order="C")
    ordered.sort()
    position = np.array([0.5, *BAND]) * (len(values) - 1)
    lower, upper = ordered[:, position.astype(int)], ordered[:, np.ceil(position).astype(int)]
    found[used] = np.column_stack([ordered.mean(axis=1), lower + (upper - lower) * (position % 1)])
    return found


def summary_table(results: Runs) -> pd.DataFrame:
    """Columns whose outcomes were not recorded are left out."""
    baseline = {
        outcome: _over_weeks(results, outcome, "none", np.sum)
        for outcome in _AVERTED.values()
        if "none" in results.scenarios and outcome in results.outcomes
    }
    table = pd.DataFrame(_summary_row(results, name, baseline) for name in results.scenarios)
    return table.astype({"last_round_week": "Int64"})


def _summary_row(results: Runs, scenario: str, baseline: dict[str, NDArray[Any]]) -> dict[str, Any]:
    last_round = results.scenarios[scenario].last_round(results.weeks)
    moments = {"before": 0, "last_round": last_round, "end": results.weeks}
    row: dict[str, Any] = {"scenario": scenario, "last_round_week": last_round}

    def in_week(outcome: str, week: int) -> NDArray[Any]:
        return results.outcome(outcome, scenario, weeks=slice(week, week + 1))[:, 0]

    for outcome in ("taeniasis", "pig_cysticercosis"):
        for moment, week in moments.items() if outcome in results.outcomes else ():
            row[f"{outcome}_{moment}"] = np.nan if week is None else in_week(outcome, week).mean()
    for column, outcome in _AVERTED.items():
        if outcome in baseline:
            averted = baseline[outcome] - _over_weeks(results, outcome, scenario, np.sum)
            row |= mean_estimate(averted).columns(column)
            share = ratio_estimate(averted, baseline[outcome])
            row |= share._replace(high=min(share.high, 1.0)).columns(f"{column}_share")
        elif outcome in results.outcomes:
            row |= UNDEFINED.columns(column) | UNDEFINED.columns(f"{column}_share")
    if "eliminated" in results.outcomes:
        ever = _over_weeks(results, "eliminated", scenario, np.any)
        row |= chance_estimate(ever).columns("eliminated_ever")
        for moment, week in moments.items():
            chance = UNDEFINED if week is None else chance_estimate(in_week("eliminated", week))
            row |= chance.columns(f"eliminated_{moment}")
    for resource in RESOURCES:
        if resource in results.outcomes:
            row[resource] = _over_weeks(results, resource, scenario, np.sum).mean()
    return row


def _over_weeks(
    results: Runs, outcome: str, scenario: str, reduce: Callable[..., Any]
) -> NDArray[Any]:
    """One figure for each run, from its weeks 1 to the end."""
    step = max(1, _CELLS_AT_ONCE // (results.weeks + 1))
    spans = (slice(start, start + step) for start in range(0, results.runs, step))
    blocks = (results.outcome(outcome, scenario, runs=span, weeks=slice(1, None)) for span in spans)
    return np.concatenate([reduce(block, axis=1) for block in blocks])
