"""Linked runs of a district under one or more scenarios."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cystiagent.batch import Batch, Running
from cystiagent.checks.limits import RUNS, SEED, WEEKS
from cystiagent.errors import warn
from cystiagent.model.district import District
from cystiagent.model.scenario import PAPER_SCENARIOS, Scenario, load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, scenario_to_dict, with_baseline
from cystiagent.storage.district import district_settings
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.study import Study
from cystiagent.studies.common.parameter_values import CalibrationSource
from cystiagent.studies.district.linked_runs import EXTREMES, Linked, Linker, require_linkable
from cystiagent.studies.district.values import district_tuning


class LinkedStudy(Study):
    """What the results of linked runs have in common."""

    def by_village(self) -> pd.DataFrame:
        """The figures of each village."""
        return self._record.tables["villages"].copy()

    def summary(self) -> pd.DataFrame:
        """The figures of the whole district, also at a `district_share` of 0 and of 1."""
        return self._record.tables["summary"].copy()

    def weekly(self, whole: bool = False) -> pd.DataFrame:
        """The mean, median, 2.5% and 97.5% of runs in each village, or in the `whole` district."""
        return self._record.tables["district_weekly" if whole else "weekly"].copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("villages", "summary", "weekly", "district_weekly", "surveys")
        return {name: table.copy() for name, table in self._record.tables.items() if name in names}


class DistrictResults(LinkedStudy):
    """The results of `simulate` for a district."""

    def surveys(self) -> pd.DataFrame:
        """Each survey of each run: scenario, village, week, name, run, tested and positive."""
        return self._record.tables.get("surveys", pd.DataFrame()).copy()


def simulate_district(
    district: District,
    scenarios: ScenarioSource | Iterable[ScenarioSource] = PAPER_SCENARIOS,
    *,
    runs: int = 500,
    weeks: int = 300,
    burn_in: int = 500,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    as_surveyed: bool = True,
    **running: Unpack[Running],
) -> DistrictResults:
    """Effects are counted against `none`, which always comes first."""
    runs, seed = RUNS.read_whole("runs", runs), SEED.read_whole("seed", seed)
    weeks, burn_in = WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
    batch, chosen = Batch(**running), load_scenarios(scenarios)
    chosen = sorted(with_baseline(chosen), key=lambda one: one.name != "none")
    require_linkable(chosen)
    local = [
        list(own) for own in zip(*(one.by_village(district.names) for one in chosen), strict=True)
    ]
    tuning = district_tuning(district, parameters, calibration, as_surveyed)
    linker = Linker(district, tuning, weeks, burn_in, seed, batch)
    surveys = len(district) * sum(len(scenario.surveys()) for scenario in chosen)
    linker.require_room(len(chosen), runs, surveys)
    notes = [note for one in chosen for note in one.notes(weeks)]
    settings = {
        **district_settings(district),
        **tuning.settings(),
        **{"seed": seed, "runs": runs, "weeks": weeks, "burn_in": burn_in},
        "scenarios": [scenario_to_dict(one) for one in chosen],
        "notes": [*district.notes, *tuning.notes, *notes],
    }
    inputs = Record(DistrictResults.kind, settings, district.villages, tuning.tables())
    warn(inputs.settings["notes"])

    def compute() -> DistrictResults:
        names = [one.name for one in chosen]
        found = linker.run("Simulating", local, range(runs), weekly=True)
        villages = pd.DataFrame(
            {"scenario": name, "village": village.name, "households": len(village)}
            | found.effects(row, place)
            for row, name in enumerate(names)
            for place, village in enumerate(district.villages)
        )
        tables = {"villages": villages, **linked_tables(linker, local, names, found, range(runs))}
        if len(surveys := found.surveys):
            tables["surveys"] = surveys.assign(
                scenario=np.take(names, surveys["scenario"]),
                village=np.take(district.names, surveys["village"]),
            )
        return DistrictResults(replace(inputs, tables={**tables, **inputs.tables}))

    return batch.carry_out(
        DistrictResults, inputs, len(chosen) * (runs + 2 * _fewer(runs)), compute
    )


def linked_tables(
    linker: Linker,
    local: Sequence[Sequence[Scenario]],
    names: Sequence[str],
    found: Linked,
    span: range,
) -> dict[str, pd.DataFrame]:
    """No data fix district_share, so the summary has its two extremes too, from fewer runs."""
    by_share: dict[float, Any] = {linker.tuning.district_share: found}
    for share in EXTREMES:
        if share not in by_share:
            by_share[share] = linker.run(
                f"Share {share:g}", local, span[: _fewer(len(span))], share
            )
    summary = pd.DataFrame(
        {"scenario": name, "district_share": share, "runs": len(one.people)}
        | one.effects(row, None)
        for share, one in by_share.items()
        for row, name in enumerate(names)
    )
    return {
        "summary": summary,
        "weekly": found.weekly_table(names, linker.district.names),
        "district_weekly": found.weekly_table(names, None),
    }


def _fewer(runs: int) -> int:
    return min(runs, max(20, runs // 4))
