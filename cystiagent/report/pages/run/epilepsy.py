"""New cases of epilepsy, in the `run` report and at the terminal."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from cystiagent.formats.wording import MISSING, number, with_interval
from cystiagent.locale.language import grouped, mark, tr
from cystiagent.locale.recall import recall
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.report.overlay import overlay
from cystiagent.report.page import Block, Charts, Section, Table
from cystiagent.report.words import n_weeks, scenario_names
from cystiagent.storage.settings import EpilepsyRate
from cystiagent.studies.common.epilepsy import PERU_RATE
from cystiagent.studies.simulation.results import Results

_MOST_ROWS = 24  # a longer table is folded
# By whether there is an intervention, and a whole first year.
_EXPECTED = {
    (False, False): mark(
        "Without intervention, the village can expect {cases} new cases of epilepsy from "
        "neurocysticercosis in {weeks}."
    ),
    (False, True): mark(
        "Without intervention, the village can expect {cases} new cases of epilepsy from "
        "neurocysticercosis in {weeks}, {early} of them in year 1."
    ),
    (True, False): mark(
        "With {name}, the village can expect {cases} new cases of epilepsy from "
        "neurocysticercosis in {weeks}."
    ),
    (True, True): mark(
        "With {name}, the village can expect {cases} new cases of epilepsy from "
        "neurocysticercosis in {weeks}, {early} of them in year 1."
    ),
}


def epilepsy_finding(results: Results) -> list[str]:
    yearly = results.epilepsy()
    if yearly.empty or not results.weeks:
        return []
    show, totals = case_format(yearly), results.summary().set_index("scenario")
    first = "none" if "none" in results.scenarios else next(iter(results.scenarios))
    whole = _whole_years(yearly)
    names, weeks = scenario_names(results.scenarios.values()), n_weeks(results.weeks)
    cases = show(totals["epilepsy_cases"][first])
    early = "".join(map(show, whole[whole["scenario"] == first]["cases"][:1]))
    sentences = [_expected(None if first == "none" else names[first], cases, weeks, early)]
    for scenario in _compared(results):
        last = whole[(whole["scenario"] == scenario) & (whole["year"] == whole["year"].max())]
        name, total = names[scenario], show(totals["epilepsy_averted"][scenario])
        sentence = tr("Cases averted by {name}: {total} in all.", name=name, total=total)
        for row in last.itertuples():
            sentence = tr(
                "Cases averted by {name}: {averted} in year {year} and {total} in all.",
                name=name,
                averted=show(row.averted),
                year=row.year,
                total=total,
            )
        sentences.append(sentence)
    return [" ".join(sentences), epilepsy_basis(results)]


def _expected(name: str | None, cases: str, weeks: str, early: str) -> str:
    """`early` is the cases of year 1, or empty if the runs are shorter."""
    return tr(
        _EXPECTED[name is not None, bool(early)], name=name, cases=cases, weeks=weeks, early=early
    )


def epilepsy_basis(results: Results) -> str:
    """Whose rate is used, and why the cases lag."""
    # TRANSITIONAL: until the settings of a run in format 1 are given this rate
    rate = results._settings.epilepsy or EpilepsyRate(PERU_RATE, False, "northern Peru")
    cases, source = number(rate.rate, 2), recall("source", rate.source)
    whose = (
        tr(
            "The rate of epilepsy is your figure, {cases} new cases a year in 1,000 people before "
            "any intervention.",
            cases=cases,
        )
        if rate.local
        else tr(
            "The rate of epilepsy is that of {source}, {cases} new cases a year in 1,000 people, "
            "scaled by this village's exposure to eggs against northern Peru's.",
            source=source,
            cases=cases,
        )
    )
    lag = tr(
        "Cases come late, since seizures start years after infection. So few are averted at "
        "first, and those averted in all include cases that would have come after week {weeks:,}.",
        weeks=results.weeks,
    )
    return f"{whose} {lag}"


def epilepsy_sections(results: Results) -> list[Section]:
    yearly = results.epilepsy()
    if yearly.empty or not results.weeks:
        return []
    show, compared = case_format(yearly), _compared(results)
    names = scenario_names(results.scenarios.values())
    totals = pd.DataFrame(
        {
            tr("Scenario"): names[row["scenario"]],
            tr("New cases in {weeks}", weeks=n_weeks(results.weeks)): show(row["epilepsy_cases"]),
            tr("Averted in all (95% confidence interval of the mean)"): with_interval(
                row, "epilepsy_averted", show
            ),
        }
        for row in results.summary().to_dict("records")
    )
    by_year = pd.DataFrame(
        {
            tr("Scenario and year"): f"{names[row['scenario']]}, {period(row, results.weeks)}",
            tr("New cases"): show(row["cases"]),
            tr("Averted (95% confidence interval of the mean)"): with_interval(
                row, "averted", show
            ),
        }
        for row in yearly.to_dict("records")
    )
    kept = slice(None if compared else -1)
    blocks: list[Block] = [
        *_charts(results, _whole_years(yearly)),
        Table(
            totals.iloc[:, kept],
            tr(
                "Means over runs: 0.1 a year is one case in ten years. Those averted in all "
                "include cases that would have come after the last week, from eggs swallowed "
                "before it."
            ),
        ),
        Table(
            by_year.iloc[:, kept],
            tr(
                "Mean cases by year, as in epilepsy.csv. Those after the last week come from eggs "
                "swallowed before it."
            ),
            folded=len(by_year) > _MOST_ROWS,
        ),
    ]
    return [Section(tr("Epilepsy from neurocysticercosis"), blocks)]


def period(row: Any, weeks: int) -> str:
    """The time that a row of `Results.epilepsy` covers."""
    if pd.isna(row["year"]):
        return tr("after week {weeks:,}", weeks=weeks)
    if row["weeks"] < WEEKS_PER_YEAR:
        return tr("in year {year} ({weeks} of its weeks)", year=row["year"], weeks=row["weeks"])
    return tr("in year {year}", year=row["year"])


def case_format(yearly: pd.DataFrame) -> Callable[[Any], str]:
    """The same decimals throughout: enough for two digits of the most cases in a year."""
    most = yearly.dropna(subset="year")["cases"].max()
    decimals = min(6, max(0, 1 - math.floor(math.log10(most)))) if most > 0 else 0
    return lambda cases: MISSING if pd.isna(cases) else grouped(f"{cases:z,.{decimals}f}")


def _compared(results: Results) -> list[str]:
    return [name for name in results.scenarios if name != "none" and "none" in results.scenarios]


def _whole_years(yearly: pd.DataFrame) -> pd.DataFrame:
    return yearly[yearly["weeks"].isin([WEEKS_PER_YEAR])].astype({"year": int})


def _charts(results: Results, whole: pd.DataFrame) -> list[Block]:
    """A part of a year is left out, since it would look like a fall."""
    if whole.empty:
        return []
    scenarios, own = list(results.scenarios), dict(list(whole.groupby("scenario")))
    panels = [
        overlay(
            f"epilepsy-{column}",
            title,
            {name: (own[name]["year"], own[name][column]) for name in names},
            scenario_names(results.scenarios.values()),
            dots=3,
            x_label=tr("Year"),
            y_label=tr("Mean cases a year"),
            percent=False,
            whole_x=True,
        )
        for column, title, names in (
            ("cases", tr("New cases of epilepsy"), scenarios),
            ("averted", tr("Cases of epilepsy averted"), _compared(results)),
        )
        if names
    ]
    return [Charts(panels, tr("The mean over runs, in each whole year."))]
