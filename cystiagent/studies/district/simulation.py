"""Linked runs of a district under one or more scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from cystiagent.batch import Batch
from cystiagent.errors import InputError, warn
from cystiagent.model.district import District
from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import with_baseline
from cystiagent.storage.settings import DistrictRunSettings
from cystiagent.storage.study import Study
from cystiagent.studies.common.course import STATES
from cystiagent.studies.common.effects import summary_columns
from cystiagent.studies.common.weekly import weekly_table
from cystiagent.studies.district.linked_runs import EXTREMES, Linked, Linker, require_linkable
from cystiagent.studies.district.values import DistrictInputs
from cystiagent.studies.simulation.comparison import Comparison

S = TypeVar("S", bound=DistrictRunSettings, covariant=True)


class LinkedStudy(Study[S]):
    """What the results of linked runs have in common."""

    def by_village(self) -> pd.DataFrame:
        """The figures of each village."""
        return self._table("villages")

    def summary(self) -> pd.DataFrame:
        """The figures of the whole district, also at a `district_share` of 0 and of 1."""
        return self._table("summary")

    def weekly(self, whole: bool = False) -> pd.DataFrame:
        """The mean, median, 2.5% and 97.5% of runs in each village, or in the `whole` district."""
        return self._table("district_weekly" if whole else "weekly")

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("villages", "summary", "weekly", "district_weekly", "surveys", "comparison")
        return {name: self._table(name) for name in names if name in self._record.tables}


class DistrictResults(LinkedStudy[DistrictRunSettings]):
    """The results of `simulate` for a district."""

    def surveys(self) -> pd.DataFrame:
        """Each survey of each run: scenario, village, week, name, run, tested and positive."""
        return self._table("surveys")


def simulate_district(
    inputs: DistrictInputs, comparison: Comparison, batch: Batch
) -> DistrictResults:
    """Effects are counted against `none`, which always comes first."""
    if comparison.functions or comparison.outcomes:
        raise InputError("a function can be the scenario of one village, and not of a district.")
    district, runs = inputs.place, comparison.runs
    chosen = sorted(with_baseline(list(comparison.scenarios)), key=lambda one: one.name != "none")
    comparison = replace(comparison, scenarios=chosen)
    require_linkable(chosen)
    local = list(zip(*(scenario.by_village(district.names) for scenario in chosen), strict=True))
    linker = Linker(inputs, comparison.weeks, comparison.epilepsy, batch)
    linker.require_room(
        len(chosen), runs, len(district) * sum(len(one.surveys()) for one in chosen)
    )
    notes = [*district.notes, *inputs.values.notes, *comparison.notes()]
    settings = DistrictRunSettings(**inputs.settings(), **comparison.settings(), notes=notes)
    record = inputs.record(DistrictResults.kind, settings)
    warn(notes)

    def compute() -> DistrictResults:
        names = [scenario.name for scenario in chosen]
        found = linker.run("Simulating", local, range(runs), detail=True)
        tables = linked_tables(linker, local, names, found, range(runs))
        if found.surveys:
            tables["surveys"] = _survey_table(found, names, district)
        return DistrictResults(replace(record, tables={**tables, **record.tables}))

    return batch.carry_out(
        DistrictResults, record, len(chosen) * (runs + 2 * _fewer(runs)), compute
    )


def linked_tables(
    linker: Linker,
    local: Sequence[Sequence[Scenario]],
    names: Sequence[str],
    found: Linked,
    span: range,
) -> dict[str, pd.DataFrame]:
    """No data fix district_share, so the summary has its two extremes too, from fewer runs."""
    district = linker.inputs.place
    by_share = {linker.inputs.values.district_share: found}
    for share in EXTREMES:
        if share not in by_share:
            fewer = span[: _fewer(len(span))]
            by_share[share] = linker.run(f"Share {share:g}", local, fewer, share)
    summaries = [
        pd.DataFrame(
            {
                "scenario": names,
                "district_share": share,
                "runs": len(own.survey_results),
                "last_round_week": pd.array(own.last_rounds, "Int64"),
                **summary_columns(own.whole, 0),
            }
        )
        for share, own in by_share.items()
    ]
    series = {"scenario": names, "village": district.names}
    villages = pd.MultiIndex.from_product(series.values(), names=list(series)).to_frame(index=False)
    villages["households"] = list(map(len, district.villages)) * len(names)
    size = STATES, len(span), linker.weeks
    return {
        "villages": villages.join(pd.DataFrame(summary_columns(found.villages, 0))),
        "summary": pd.concat(summaries, ignore_index=True),
        "weekly": weekly_table(found.course, series, *size),
        "district_weekly": weekly_table(found.course, {"scenario": names}, *size),
    }


def _survey_table(found: Linked, names: Sequence[str], district: District) -> pd.DataFrame:
    made = [
        (names[one.scenario], district.villages[place].name, one.week, one.survey.name)
        for place, one in found.surveys
    ]
    survey, run = np.indices(found.survey_results.shape[1::-1]).reshape(2, -1)
    table = pd.DataFrame(made, columns=["scenario", "village", "week", "name"]).iloc[survey]
    tested, positive = found.survey_results[run, survey].T
    return table.assign(run=run, tested=tested, positive=positive).reset_index(drop=True)


def _fewer(runs: int) -> int:
    return min(runs, max(20, runs // 4))
