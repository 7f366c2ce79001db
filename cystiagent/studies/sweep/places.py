"""What a sweep does differently in a village and in a district."""

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays, Batch
from cystiagent.checks.limits import require_memory
from cystiagent.messages import said
from cystiagent.stats.intervals import mean_estimate
from cystiagent.storage.settings import DistrictSweepSettings, SweepSettings
from cystiagent.studies.common.course import HOSTS, STATES
from cystiagent.studies.common.effects import AGAINST
from cystiagent.studies.common.inputs import VillageInputs
from cystiagent.studies.district.results import DistrictResults
from cystiagent.studies.district.simulation import PreparedDistrict
from cystiagent.studies.district.tables import figures_of
from cystiagent.studies.district.values import DistrictInputs
from cystiagent.studies.simulation.comparison import Comparison
from cystiagent.studies.simulation.prepared import Prepared
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.sweep.results import TOTALS, DistrictSweep, Sweep

_BYTES_PER_ROW = 300
Tables = dict[str, pd.DataFrame]


class InVillage:
    inputs, settings, result = VillageInputs.of, SweepSettings, Sweep

    @staticmethod
    def prepared(inputs: VillageInputs, comparison: Comparison, times: int, _: Batch) -> Prepared:
        """One combination's counts are held at a time, and the tables of all."""
        ready = Prepared.of(inputs, comparison)
        ready.require_time(times)
        rows = times * len(ready.scenarios) * (ready.runs + len(STATES) * comparison.weeks)
        require_memory(
            ready.bytes_held() + _BYTES_PER_ROW * rows,
            said("{count:,} combinations of {runs:,} runs", count=times, runs=ready.runs),
            said("Ask for fewer values, runs or weeks."),
        )
        return ready

    @staticmethod
    def tables(ready: Prepared, label: str, batch: Batch) -> Tables:
        results = ready.in_memory(batch, label)
        tables = _tables(results, results._figures)
        return tables | {"weekly": results._weekly_table(STATES), "yearly": results.yearly()}


class InDistrict:
    inputs, settings, result = DistrictInputs.of, DistrictSweepSettings, DistrictSweep

    @staticmethod
    def prepared(
        inputs: DistrictInputs, comparison: Comparison, times: int, batch: Batch
    ) -> PreparedDistrict:
        ready = PreparedDistrict.of(inputs, comparison, batch)
        ready.require_room(times)
        return ready

    @staticmethod
    def tables(ready: PreparedDistrict, label: str, _: Batch) -> Tables:
        results = ready.results(label, extremes=False)
        tables = _tables(results, figures_of(results.to_frame()))
        tables |= {"weekly": results.weekly(whole=True), "villages": results.by_village("none")}
        tables["yearly"] = results.yearly(whole=True)
        if results._settings.against:
            tables[f"villages{AGAINST}"] = results.by_village()
        return {
            name: table.drop(columns="district_share", errors="ignore")
            for name, table in tables.items()
        }


def _tables(results: Results | DistrictResults, figures: Arrays) -> Tables:
    intervals: Arrays = {}
    for name in (f"{host}_end" for host in HOSTS):
        _, low, high = mean_estimate(np.ascontiguousarray(figures[name].T))
        intervals |= {f"{name}_low": low, f"{name}_high": high}
    tables = {"summary": results.summary("none").assign(**intervals)}
    if results._settings.against:
        tables[f"summary{AGAINST}"] = results.summary().assign(**intervals)
    names, runs = tables["summary"]["scenario"], range(results._settings.runs)
    columns = {f"{name}_end": figures[f"{name}_end"] for name in STATES}
    columns["eliminated_end"] = columns["eliminated_end"] == 1
    columns |= {count: figures[measure].astype(int) for count, measure in TOTALS.items()}
    index = pd.MultiIndex.from_product([names, runs], names=["scenario", "run"])
    by_run = {name: values.T.ravel() for name, values in columns.items()}
    tables["runs"] = pd.DataFrame(by_run, index).reset_index()
    if len(surveys := results.survey_summary()):
        tables["surveys"] = surveys
    return tables
