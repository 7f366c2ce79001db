"""The surveys of the `run` report: what they would find, and what they did find."""

from functools import partial
from itertools import cycle
from typing import Any

import pandas as pd

from cystiagent.formats.wording import interval, number, percent
from cystiagent.report.charts import BLACK, COLOURS, percent_axis, shortened
from cystiagent.report.page import Block, Chart, Charts, Section, Table
from cystiagent.studies.simulation.results import Results

_MOST_CHARTS, _MOST_ROWS = 12, 400


def survey_sections(results: Results) -> list[Section]:
    table = results.survey_summary()
    if table.empty:
        return []
    labels = {one["name"]: one["label"] for one in results.settings["surveys"]}
    panels = [
        Chart(
            f"survey-{place}",
            labels[name] if name == rows["test"].iloc[0] else str(name),
            partial(_draw, rows, list(results.scenarios), results.weeks),
        )
        for place, (name, rows) in enumerate(table.groupby("name", sort=False), start=1)
    ]
    caption = "What each survey would find: the median run and the middle 95% of single runs."
    if table["observed"].notna().any():
        caption += (
            " Diamonds are the real results, and the ranges then allow for the number tested. "
            "Compare them with the scenario that was really carried out."
        )
    cells = pd.DataFrame(map(_cells, table.head(_MOST_ROWS).to_dict("records")))
    blocks: list[Block] = [
        Charts(panels[:_MOST_CHARTS], caption),
        Table(cells.fillna(""), "The figures, as in surveys.csv", folded=True),
    ]
    return [Section("Surveys", blocks)]


def survey_finding(results: Results) -> list[str]:
    """A sentence for each real survey after week 0."""
    table = results.survey_summary().query("week > 0").dropna(subset=["observed", "median"])
    sentences = []
    for (name, week), rows in table.groupby(["name", "week"], sort=False):
        forecasts = "; ".join(
            f"{row.scenario}, {interval(row.median, row.low, row.high, percent)}"
            + ("" if row.low <= row.observed <= row.high else ", which it is outside")
            for row in rows.itertuples()
        )
        sentences.append(
            f"The survey {name!r} of week {week} found {percent(rows['observed'].iloc[0])}. The "
            f"forecasts for it, with the range of 95% of runs, are: {forecasts}."
        )
    return sentences


def _cells(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        "Survey": row["name"],
        "Scenario": row["scenario"],
        "Week": row["week"],
        "Tested (mean)": number(row["tested"]),
        "Positive (95% of runs)": interval(row["median"], row["low"], row["high"], percent),
    } | ({"Observed": percent(row["observed"])} if pd.notna(row["observed"]) else {})


def _draw(rows: pd.DataFrame, scenarios: list[str], weeks: int, axes: Any) -> None:
    for place, (scenario, colour) in enumerate(zip(scenarios, cycle(COLOURS[:-1]))):
        own = rows[rows["scenario"] == scenario].sort_values("week")
        beside = own["week"] + 0.012 * max(1, weeks) * (place - (len(scenarios) - 1) / 2)
        axes.vlines(beside, own["low"], own["high"], colour, alpha=0.6)
        if len(own):
            axes.plot(
                beside,
                own["median"],
                "o-",
                color=colour,
                markersize=3,
                linewidth=1,
                label=shortened(scenario, 24),
            )
    real = rows.dropna(subset="observed").drop_duplicates("week")
    if len(real):
        axes.plot(real["week"], real["observed"], "D", color=BLACK, label="observed", clip_on=False)
    axes.set(xlabel="Week", ylabel="Positive")
    axes.set_ylim(0, max(0.01, 1.35 * rows[["high", "observed"]].max(axis=None)))
    percent_axis(axes.yaxis)
    axes.legend(ncols=2, loc="upper center", columnspacing=1)
