"""What scenarios avert, run by run, and the summary of them in a village or a district."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.model.measures import MEASURES
from cystiagent.model.outcomes import RESOURCES
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import Scenario
from cystiagent.stats.intervals import chance_estimate, mean_estimate, ratio_estimate
from cystiagent.studies.common.course import HOSTS, NO_WEEK


def averted_columns(averted: Mapping[str, NDArray[Any]], without: Arrays) -> Arrays:
    """The mean of each with its interval, and as a share of what `without` has of it.

    Runs lie along the last axis.
    """
    columns: Arrays = {}
    for name, values in averted.items():
        columns |= mean_estimate(values).columns(f"{name}_averted")
        if name in without:
            share = ratio_estimate(values, without[name])
            columns |= share._replace(high=share.high.clip(max=1)).columns(f"{name}_averted_share")
    return columns


def usual_moments(last_rounds: Sequence[int | None], weeks: int) -> Arrays:
    """For each scenario, the weeks that a summary tells of."""
    return {
        "before": np.zeros(len(last_rounds), int),
        "last_round": np.array([NO_WEEK if week is None else week for week in last_rounds]),
        "end": np.full(len(last_rounds), weeks),
    }


def last_round(scenarios: Sequence[Scenario], weeks: int) -> int | None:
    """The latest of the scenarios that the villages of one place get."""
    return max(filter(None, (scenario.last_round(weeks) for scenario in scenarios)), default=None)


def summary_columns(figures: Arrays, against: int | None) -> Arrays:
    """From `Course.figures`, for each scenario, or for each scenario and village in turn.

    Effects are counted `against` the scenario in that place. Without one they are undefined.
    """
    runs = {name: _with_runs_last(values) for name, values in figures.items()}
    columns = {name: runs[name].mean(axis=-1) for host in HOSTS for name in _of(runs, host)}
    without = {name: _baseline(runs[name], against) for name in MEASURES if name in runs}
    columns |= averted_columns({name: without[name] - runs[name] for name in without}, without)
    for name in _of(runs, "eliminated"):
        columns |= chance_estimate(runs[name]).columns(name)
    columns |= {name: runs[name].mean(axis=-1) for name in RESOURCES if name in runs}
    if "epilepsy_in_run" in runs:
        columns["epilepsy_cases"] = runs["epilepsy_in_run"].mean(axis=-1)
    return {name: values.ravel() for name, values in columns.items()}


def epilepsy_table(
    cases: NDArray[np.float64], scenarios: Sequence[str], weeks: int, against: int | None
) -> pd.DataFrame:
    """`cases` are [run, scenario, year], with a last column for those that come after the run."""
    runs = _with_runs_last(cases)
    lengths = np.diff([*range(0, weeks, WEEKS_PER_YEAR), weeks]).tolist()
    return pd.DataFrame(
        {
            "scenario": np.repeat(np.array(scenarios, object), len(lengths) + 1),
            "year": pd.array([*range(1, len(lengths) + 1), None] * len(scenarios), "Int64"),
            "weeks": pd.array([*lengths, None] * len(scenarios), "Int64"),
            "cases": runs.mean(axis=-1).ravel(),
            **{
                name: values.ravel()
                for name, values in mean_estimate(_baseline(runs, against) - runs)
                .columns("averted")
                .items()
            },
        }
    )


def _with_runs_last(values: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(np.moveaxis(values, 0, -1))


def _baseline(runs: NDArray[Any], against: int | None) -> NDArray[Any]:
    return np.full(runs.shape[1:], np.nan) if against is None else runs[against]


def _of(figures: Arrays, outcome: str) -> list[str]:
    return [name for name in figures if name.startswith(f"{outcome}_")]
