"""The surveys of the `run` report: what they would find, and what they did find."""

from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import interval, number, percent
from cystiagent.locale.language import tr
from cystiagent.locale.recall import recall
from cystiagent.report.charts import BLACK, percent_axis
from cystiagent.report.legend import height_with_legend, legend_below, legend_label
from cystiagent.report.overlay import look_of
from cystiagent.report.page import Block, Chart, Charts, Section, Table
from cystiagent.report.words import scenario_names, survey_words
from cystiagent.studies.simulation.results import Results, surveys_made

_MOST_CHARTS, _MOST_ROWS = 12, 400
_ROUNDING = 1e-9
_MOST_TICKS = 7


def survey_sections(results: Results) -> list[Section]:
    table = results.survey_summary()
    if table.empty:
        return []
    labels = {one["name"]: one["label"] for one in surveys_made(results._record)}
    names = scenario_names(results.scenarios.values())
    panels = [
        Chart(
            f"survey-{place}",
            recall("survey", labels[name])
            if name == rows["test"].iloc[0]
            else survey_words(str(name)),
            partial(_draw, rows, names),
            height_with_legend([*names.values(), tr("observed")]),
        )
        for place, (name, rows) in enumerate(table.groupby("name", sort=False), start=1)
    ]
    caption = tr("What each survey would find: the median run and the middle 95% of single runs.")
    if table["observed"].notna().any():
        caption += " " + (
            tr(
                "Diamonds are the real results, and the ranges then allow for the number tested. "
                "Compare them with the scenario that was really carried out."
            )
        )
    if len(panels) > _MOST_CHARTS:
        caption += " " + tr("Only the first {most} surveys are drawn.", most=_MOST_CHARTS)
    cells = pd.DataFrame(
        survey_cells(row, names) for row in table.head(_MOST_ROWS).to_dict("records")
    )
    blocks: list[Block] = [
        Charts(panels[:_MOST_CHARTS], caption),
        Table(cells.fillna(""), table_caption(len(table) > _MOST_ROWS), folded=True),
    ]
    return [Section(tr("Surveys"), blocks)]


def table_caption(cut: bool) -> str:
    return tr("The first rows of surveys.csv") if cut else tr("The figures, as in surveys.csv")


def survey_finding(results: Results) -> list[str]:
    """A sentence for each real survey after week 0."""
    table = results.survey_summary().query("week > 0").dropna(subset="observed")
    names, sentences = scenario_names(results.scenarios.values()), []
    for (name, week), rows in table.groupby(["name", "week"], sort=False):
        survey, share = survey_words(str(name)), percent(rows["observed"].iloc[0])
        found = tr(
            "The survey {survey!r} of week {week} found {share}.",
            survey=survey,
            week=week,
            share=share,
        )
        compared = [_comparison(row, names[row["scenario"]]) for row in rows.to_dict("records")]
        sentences.append(" ".join([found, *compared]))
    return sentences


def _comparison(row: dict[Any, Any], name: str) -> str:
    under = (
        tr("Without intervention") if row["scenario"] == "none" else tr("With {name}", name=name)
    )
    if pd.isna(row["median"]):
        return tr("{under}, the runs had nobody to test.", under=under)
    low, high = percent(row["low"]), percent(row["high"])
    if row["observed"] < row["low"] - _ROUNDING:
        return tr(
            "{under}, 95% of runs find {low} to {high}, and the result is below that range.",
            under=under,
            low=low,
            high=high,
        )
    if row["observed"] > row["high"] + _ROUNDING:
        return tr(
            "{under}, 95% of runs find {low} to {high}, and the result is above that range.",
            under=under,
            low=low,
            high=high,
        )
    return tr(
        "{under}, 95% of runs find {low} to {high}, and the result is within that range.",
        under=under,
        low=low,
        high=high,
    )


def survey_cells(row: dict[Any, Any], names: dict[str, str]) -> dict[str, Any]:
    return {
        tr("Survey"): survey_words(row["name"]),
        tr("Scenario"): names[row["scenario"]],
        tr("Week"): row["week"],
        tr("Tested (mean)"): number(row["tested"]),
        tr("Positive: median (95% of single runs)"): interval(
            row["median"], row["low"], row["high"], percent
        ),
    } | ({tr("Observed"): percent(row["observed"])} if pd.notna(row["observed"]) else {})


def _draw(rows: pd.DataFrame, scenarios: dict[str, str], axes: Any) -> None:
    weeks = sorted(set(rows["week"]))
    span = max(1, weeks[-1] - weeks[0])
    for place, scenario in enumerate(scenarios):
        colour = look_of(scenario, list(scenarios))["colour"]
        own = rows[rows["scenario"] == scenario].sort_values("week")
        beside = own["week"] + 0.025 * span * (place - (len(scenarios) - 1) / 2)
        axes.vlines(beside, own["low"], own["high"], colour, alpha=0.6)
        if len(own):
            axes.plot(
                beside,
                own["median"],
                "o-",
                color=colour,
                markersize=3,
                linewidth=1,
                label=legend_label(scenarios[scenario]),
            )
    real = rows.dropna(subset="observed").drop_duplicates("week")
    if len(real):
        axes.plot(
            real["week"],
            real["observed"],
            "D",
            color=BLACK,
            label=legend_label(tr("observed")),
            clip_on=False,
        )
    margin = span * (0.1 + 0.0125 * len(scenarios))
    axes.set(xlabel=tr("Week"), ylabel=tr("Positive"), xlim=(weeks[0] - margin, weeks[-1] + margin))
    if len(weeks) <= _MOST_TICKS:
        axes.set_xticks(weeks)
    axes.set_ylim(0, max(0.01, 1.1 * rows[["high", "observed"]].max(axis=None)))
    percent_axis(axes.yaxis)
    legend_below(axes, scenarios.values())
