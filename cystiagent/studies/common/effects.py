"""What scenarios avert, run by run, and the summary of them in a village or a district."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError, at_fault
from cystiagent.model.measures import MEASURES
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import Scenario
from cystiagent.stats.intervals import chance_estimate, mean_estimate, ratio_estimate
from cystiagent.studies.common.course import HOSTS, NO_WEEK, USED
from cystiagent.studies.common.valuation import Valuation

AGAINST = "_against"  # ends the name of a stored table whose effects are not counted from none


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


def summary_table(
    figures: Arrays, series: Mapping[str, Sequence[str]], valuation: Valuation, against: str | None
) -> pd.DataFrame:
    """From `Course.figures`, with a row for each scenario, or for each scenario and village.

    `series` has their names. Effects are counted `against` a scenario, or from "none". They are
    undefined if that was not run.
    """
    runs = {name: _with_runs_last(values) for name, values in figures.items()}
    baseline = _place_of(against, series["scenario"])
    without = {name: _baseline(values, baseline) for name, values in runs.items()}
    columns = {name: runs[name].mean(axis=-1) for host in HOSTS for name in _of(runs, host)}
    averted = {name: without[name] - runs[name] for name in MEASURES if name in runs}
    columns |= averted_columns(averted, without)
    for name in _of(runs, "eliminated"):
        columns |= chance_estimate(runs[name]).columns(name)
    columns |= {name: runs[name].mean(axis=-1) for name in USED if name in runs}
    if "epilepsy_in_run" in runs:
        columns["epilepsy_cases"] = runs["epilepsy_in_run"].mean(axis=-1)
    return _table(series, columns | valuation.columns(runs, without), against)


def epilepsy_table(
    cases: NDArray[np.float64], scenarios: Sequence[str], weeks: int, against: str | None
) -> pd.DataFrame:
    """`cases` are [run, scenario, year], with a last column for those that come after the run."""
    runs, lengths = _with_runs_last(cases), _weeks_in_years(weeks)
    averted = _baseline(runs, _place_of(against, scenarios)) - runs
    series = {"scenario": scenarios, "year": [*range(1, len(lengths) + 1), None]}
    columns = {"cases": runs.mean(axis=-1), **mean_estimate(averted).columns("averted")}
    table = _table(series, columns, against).astype({"year": "Int64"})
    table.insert(2, "weeks", pd.array([*lengths, None] * len(scenarios), "Int64"))
    return table


def yearly_table(
    sums: Arrays, series: Mapping[str, Sequence[str]], runs: int, weeks: int
) -> pd.DataFrame:
    """The means of `Course.sums_by_year`. The last year may have fewer `weeks`."""
    lengths = _weeks_in_years(weeks)
    columns = {name: values / runs for name, values in sums.items()}
    table = _table({**series, "year": range(1, len(lengths) + 1)}, columns, None)
    table.insert(len(series) + 1, "weeks", np.resize(np.array(lengths, int), len(table)))
    return table


def stored_against(table: str, asked: str | None, own: str | None) -> str:
    """The stored table whose effects are those `asked` for, in a study made against its `own`."""
    if (asked or own or "none") == "none":
        return table
    if asked not in (None, own):
        raise InputError(
            "this table was not kept against {name!r}. Make the study again, with --against.",
            field="against",
            name=asked,
        )
    return table + AGAINST


def _table(series: Mapping[str, Any], columns: Arrays, against: str | None) -> pd.DataFrame:
    labels = pd.MultiIndex.from_product(series.values(), names=list(series)).to_frame(index=False)
    compared = {} if against in (None, "none") else {"against": against}
    return pd.DataFrame(
        dict(labels) | compared | {name: one.ravel() for name, one in columns.items()}
    )


def _place_of(against: str | None, scenarios: Sequence[str]) -> int | None:
    if against in (None, "none"):
        return scenarios.index("none") if "none" in scenarios else None
    with at_fault("against"):
        return scenarios.index(known_name(against, scenarios, "scenario"))


def _weeks_in_years(weeks: int) -> list[int]:
    return list(np.diff([*range(0, weeks, WEEKS_PER_YEAR), weeks]).tolist())


def _with_runs_last(values: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(np.moveaxis(values, 0, -1))


def _baseline(runs: NDArray[Any], against: int | None) -> NDArray[Any]:
    return np.full(runs.shape[1:], np.nan) if against is None else runs[against]


def _of(figures: Arrays, outcome: str) -> list[str]:
    return [name for name in figures if name.startswith(f"{outcome}_")]
