"""The tables of linked runs, for a district's simulation and for its plan."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays
from cystiagent.model.scenario import Scenario
from cystiagent.studies.common.effects import AGAINST, summary_table, yearly_table
from cystiagent.studies.common.valuation import Valuation
from cystiagent.studies.common.weekly import weekly_table
from cystiagent.studies.district.linked_runs import EXTREMES, Linked, Linker

_BY_YEAR, _OF_YEAR = "epilepsy_by_year", "epilepsy_in_year_"


def fewer_runs(runs: int) -> int:
    return min(runs, max(20, runs // 4))


def at_extremes(
    linker: Linker, local: Sequence[Sequence[Scenario]], span: range, moments: Arrays | None = None
) -> dict[float, Linked]:
    """No data fix district_share, so a summary has its two extremes too, from fewer runs."""
    fewer, usual = span[: fewer_runs(len(span))], linker.inputs.values.district_share
    return {
        share: linker.run(f"Share {share:g}", local, fewer, share, moments=moments)
        for share in EXTREMES
        if share != usual
    }


def linked_tables(
    linker: Linker,
    names: Sequence[str],
    found: Linked,
    others: Mapping[float, Linked],
    against: str | None = None,
) -> dict[str, pd.DataFrame]:
    """`found` has the detail, and `others` are the same scenarios at other shares."""
    district, weeks, runs = linker.inputs.place, linker.weeks, len(found.survey_results)
    whole, each = {"scenario": names}, {"scenario": names, "village": district.names}
    by_share = {linker.inputs.values.district_share: found, **others}
    runs_table = pd.concat(
        [_runs_table(names, share, own) for share, own in by_share.items()], ignore_index=True
    )

    def by_village(baseline: str | None) -> pd.DataFrame:
        table = summary_table(found.villages, each, linker.valuation, baseline)
        table.insert(2, "households", list(map(len, district.villages)) * len(names))
        return table

    return {
        "villages": by_village(None),
        **({f"villages{AGAINST}": by_village(against)} if against else {}),
        "summary": district_summary(runs_table, linker.valuation, None),
        "runs": runs_table,
        "weekly": weekly_table(found.course, each, linker.outcomes, runs, weeks),
        "district_weekly": weekly_table(found.course, whole, linker.outcomes, runs, weeks),
        "yearly": yearly_table(found.village_years, each, runs, weeks),
        "district_yearly": yearly_table(found.whole_years, whole, runs, weeks),
    }


def district_summary(runs: pd.DataFrame, valuation: Valuation, against: str | None) -> pd.DataFrame:
    parts = []
    for share, rows in runs.groupby("district_share", sort=False):
        first = rows[rows["run"] == 0]
        table = summary_table(
            figures_of(rows), {"scenario": list(first["scenario"])}, valuation, against
        )
        table.insert(1, "district_share", share)
        table.insert(2, "runs", len(rows) // len(first))
        table.insert(3, "last_round_week", first["last_round_week"].array)
        parts.append(table)
    return pd.concat(parts, ignore_index=True)


def figures_of(rows: pd.DataFrame) -> Arrays:
    """Those of one share in the table of runs, as [run, scenario] again."""
    runs = rows["run"].max() + 1
    columns = rows.drop(columns=["scenario", "district_share", "last_round_week", "run"])
    figures = {str(name): values.to_numpy().reshape(-1, runs).T for name, values in columns.items()}
    years = [figures.pop(name) for name in list(figures) if name.startswith(_OF_YEAR)]
    return figures | {_BY_YEAR: np.stack(years, axis=-1)}


def _runs_table(names: Sequence[str], share: float, found: Linked) -> pd.DataFrame:
    figures, runs = dict(found.whole), len(found.survey_results)
    *years, later = np.moveaxis(figures.pop(_BY_YEAR), -1, 0)
    figures |= {f"{_OF_YEAR}{year}": cases for year, cases in enumerate(years, start=1)}
    figures[f"{_OF_YEAR}later"] = later
    labels = {
        "scenario": np.repeat(np.array(names, object), runs),
        "district_share": share,
        "last_round_week": pd.array(found.last_rounds, "Int64").repeat(runs),
        "run": np.tile(np.arange(runs), len(names)),
    }
    return pd.DataFrame(labels | {name: values.T.ravel() for name, values in figures.items()})
