"""New cases of epilepsy, in the `run` report and at the terminal."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import MISSING, in_words, number, with_interval
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.report.overlay import overlay
from cystiagent.report.page import Block, Charts, Section, Table
from cystiagent.studies.simulation.results import Results

_MOST_ROWS = 24  # a longer table is folded
_AVERTED = "Averted (95% confidence interval of the mean)"


def epilepsy_finding(results: Results) -> list[str]:
    yearly = results.epilepsy()
    if yearly.empty or not results.weeks:
        return []
    show, totals = case_format(yearly), results.summary().set_index("scenario")
    first = "none" if "none" in results.scenarios else next(iter(results.scenarios))
    whole = _whole_years(yearly)
    at_first = "".join(
        f", {show(cases)} of them in year 1"
        for cases in whole[whole["scenario"] == first]["cases"][:1]
    )
    sentences = [
        f"{'Without intervention' if first == 'none' else f'With {first}'}, the village can "
        f"expect {show(totals['epilepsy_cases'][first])} new cases of epilepsy from "
        f"neurocysticercosis in {results.weeks:,} weeks{at_first}."
    ]
    for name in _compared(results):
        last = whole[(whole["scenario"] == name) & (whole["year"] == whole["year"].max())]
        years = [f"{show(row.averted)} in year {row.year}" for row in last.itertuples()]
        total = f"{show(totals['epilepsy_averted'][name])} in all"
        sentences.append(f"Cases averted by {name}: {in_words([*years, total])}.")
    return [" ".join(sentences), epilepsy_basis(results)]


def epilepsy_basis(results: Results) -> str:
    """Whose rate is used, and why the cases lag."""
    rate = results._epilepsy_rate
    cases = f"{number(rate['rate'], 2)} new cases a year in 1,000 people"
    whose = (
        f"your figure, {cases} before any intervention"
        if rate["local"]
        else f"that of {rate['source']}, {cases}, scaled by this village's exposure to eggs "
        "against northern Peru's"
    )
    return (
        f"The rate of epilepsy is {whose}. Cases come late, since seizures start years after "
        "infection. So few are averted at first, and those averted in all include cases that "
        f"would have come after week {results.weeks:,}."
    )


def epilepsy_sections(results: Results) -> list[Section]:
    yearly = results.epilepsy()
    if yearly.empty or not results.weeks:
        return []
    show, compared = case_format(yearly), _compared(results)
    totals = pd.DataFrame(
        {
            "Scenario": row["scenario"],
            f"New cases in {results.weeks:,} weeks": show(row["epilepsy_cases"]),
            _AVERTED.replace("Averted", "Averted in all"): with_interval(
                row, "epilepsy_averted", show
            ),
        }
        for row in results.summary().to_dict("records")
    )
    by_year = pd.DataFrame(
        {
            "Scenario and year": f"{row['scenario']}, {period(row, results.weeks)}",
            "New cases": show(row["cases"]),
            _AVERTED: with_interval(row, "averted", show),
        }
        for row in yearly.to_dict("records")
    )
    kept = slice(None if compared else -1)
    blocks: list[Block] = [
        *_charts(results, _whole_years(yearly)),
        Table(
            totals.iloc[:, kept],
            "Means over runs: 0.1 a year is one case in ten years. Those averted in all include "
            "cases that would have come after the last week, from eggs swallowed before it.",
        ),
        Table(
            by_year.iloc[:, kept],
            "Mean cases by year, as in epilepsy.csv. Those after the last week come from eggs "
            "swallowed before it.",
            folded=len(by_year) > _MOST_ROWS,
        ),
    ]
    return [Section("Epilepsy from neurocysticercosis", blocks)]


def period(row: Any, weeks: int) -> str:
    """The time that a row of `Results.epilepsy` covers."""
    if pd.isna(row["year"]):
        return f"after week {weeks:,}"
    part = f" ({row['weeks']} of its weeks)" if row["weeks"] < WEEKS_PER_YEAR else ""
    return f"in year {row['year']}{part}"


def case_format(yearly: pd.DataFrame) -> Callable[[Any], str]:
    """The same decimals throughout: enough for two digits of the most cases in a year."""
    most = yearly.dropna(subset="year")["cases"].max()
    decimals = min(6, max(0, 1 - math.floor(math.log10(most)))) if most > 0 else 0
    return lambda cases: MISSING if pd.isna(cases) else f"{cases:z,.{decimals}f}"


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
            scenarios,
            partial(_label, min(0, whole[column].min())),
            marker="o",
            markersize=3,
        )
        for column, title, names in (
            ("cases", "New cases of epilepsy", scenarios),
            ("averted", "Cases of epilepsy averted", _compared(results)),
        )
        if names
    ]
    return [Charts(panels, "The mean over runs, in each whole year.")]


def _label(lowest: float, axes: Any) -> None:
    axes.set(xlabel="Year", ylabel="Mean cases a year")
    axes.set_ylim(1.1 * lowest, 1.05 * axes.get_ylim()[1])
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
