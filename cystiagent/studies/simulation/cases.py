"""A run's new cases of epilepsy, by year."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.model.biology import PAPER
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.stats.intervals import UNDEFINED, mean_estimate
from cystiagent.studies.common import epilepsy

if TYPE_CHECKING:
    from cystiagent.studies.simulation.results import Results

_CELLS_AT_ONCE = 4_000_000


def cases_by_run(results: "Results") -> dict[str, NDArray[np.float64]]:
    """For each scenario, as [run, year]. The last column holds the cases that come later."""
    settings, weeks = results.settings, results.weeks
    exposure = epilepsy.Exposure.of(len(results.village), settings.get("biology", PAPER))
    exposure = replace(exposure, **settings.get("exposure", {}))  # as the regional fit then had it
    people, onsets = results.population()[["people"]].to_numpy(), epilepsy.onsets(weeks)
    step = max(1, _CELLS_AT_ONCE // (weeks + 1))
    found: dict[str, list[Any]] = {name: [] for name in results.scenarios}
    first = 0.0
    for start in range(0, results.runs, step):
        runs = slice(start, min(start + step, results.runs))
        outside = results._parameters(runs)["outside_shedders"].to_numpy()
        for name, scenario in results.scenarios.items():
            shedders, sites = (results.outcome(one, name, runs=runs) for one in epilepsy.RECORDED)
            by_week = epilepsy.outside_shedders(scenario, outside, weeks)
            if changes := results._outside_changes(name, runs):
                by_week = np.broadcast_to(by_week, (len(outside), weeks + 1)).copy()
            for change in changes:
                by_week[change.run - start, change.week + 1 :] = change.outside_shedders
            weekly = exposure.person_weeks(shedders, sites, by_week, people[runs])
            found[name].append(np.einsum("rw,wy->ry", weekly, onsets))
        first += weekly[:, 0].sum()
    factor = epilepsy.cases_per_person_year(results._epilepsy_rate, first / max(1, people.sum()))
    return {name: factor * np.concatenate(parts) for name, parts in found.items()}


def yearly_table(cases: dict[str, NDArray[np.float64]], weeks: int) -> pd.DataFrame:
    rows = []
    for name, own in cases.items():
        for column in range(own.shape[1]):
            length = min(WEEKS_PER_YEAR, weeks - column * WEEKS_PER_YEAR)
            when = {"year": column + 1, "weeks": length} if column < own.shape[1] - 1 else {}
            averted = (
                mean_estimate((cases["none"] - own)[:, column]) if "none" in cases else UNDEFINED
            )
            rows.append(
                {
                    "scenario": name,
                    **when,
                    "cases": own[:, column].mean(),
                    **averted.columns("averted"),
                }
            )
    columns = ["scenario", "year", "weeks", "cases", *UNDEFINED.columns("averted")]
    return pd.DataFrame(rows, columns=columns).astype({"year": "Int64", "weeks": "Int64"})


def summary_columns(cases: dict[str, NDArray[np.float64]]) -> pd.DataFrame:
    """The cases within the run, and all that are averted by it, whenever they would have come."""
    return pd.DataFrame(
        {"epilepsy_cases": own[:, :-1].sum(axis=1).mean()}
        | (
            mean_estimate((cases["none"] - own).sum(axis=1)) if "none" in cases else UNDEFINED
        ).columns("epilepsy_averted")
        for own in cases.values()
    )
