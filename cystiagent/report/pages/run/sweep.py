"""The report of `run --vary`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent, with_interval
from cystiagent.locale.language import mark, tr
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario.files import scenario_from_dict
from cystiagent.model.scenario.varying import settings_of
from cystiagent.report.overlay import look_of, overlay
from cystiagent.report.page import Block, Bullets, Chart, Charts, Page, Section, Table
from cystiagent.report.pages.run.surveys import survey_cells, table_caption
from cystiagent.report.pages.run.sweep_words import explained, label
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.report.words import n_weeks, scenario_line, scenario_names, stored_scenarios
from cystiagent.studies.sweep import Sweep

_MOST_GROUPS, _MOST_ROWS = 6, 300
_WIDEST_LABEL = 55  # characters; a longer meaning is left to the list above the charts
_SHOWN = {
    "taeniasis_averted_share": mark("New tapeworms averted"),
    "taeniasis_end": mark("Taeniasis in the last week"),
    "pig_cysticercosis_end": mark("Pig cysticercosis in the last week"),
}


def sweep_page(sweep: Sweep) -> Page:
    settings, cells = sweep._settings, summary_cells(sweep)
    caption = tr(
        "Figures are means over runs, and brackets hold the 95% confidence interval of the mean. "
        "Each run is compared with the same run without intervention, at the same values."
    )
    if len(cells) > _MOST_ROWS:
        caption += " " + tr("These are the first rows of summary.csv.")
    meanings = [explained(sweep, name) for name in sweep.varied]
    fixed = {name: one for name, one in settings.parameters.items() if name not in sweep.varied}
    tried = {name: ", ".join(map(_shown, values)) for name, values in sweep.varied.items()}
    return Page(
        tr("Trying several values in {village}", village=village_title(sweep.villages[0])),
        finding(sweep),
        [
            Section(
                tr("How the results change"),
                [Bullets(meanings), *_charts(sweep)],
            ),
            Section(tr("Each combination"), [Table(cells.head(_MOST_ROWS), caption)]),
            *_survey_sections(sweep),
            Section(
                tr("The scenarios, before any value is varied"),
                [Bullets(list(map(scenario_line, stored_scenarios(sweep))))],
            ),
            run_it_again(sweep, parameter_block(sweep, fixed, tried)),
        ],
        sweep.notes,
    )


def finding(sweep: Sweep) -> list[str]:
    settings, summary = sweep._settings, sweep.summary()
    shown = scenario_names(stored_scenarios(sweep))
    own = {one["name"]: settings_of(scenario_from_dict(one)) for one in settings.scenarios}
    sentences = [
        tr(
            "Each combination of values was run {runs:,} times for {weeks}, with the same luck. "
            "The figures are means over those runs.",
            runs=settings.runs,
            weeks=n_weeks(settings.weeks),
        )
    ]
    for scenario, rows in summary.groupby("scenario", sort=False):
        column = "taeniasis_end" if scenario == "none" else "taeniasis_averted_share"
        ordered = rows.dropna(subset=column).sort_values(column, kind="stable").to_dict("records")
        if not ordered or (scenario == "none" and rows[column].nunique() == 1):
            continue
        low, high = ordered[0], ordered[-1]
        names = [name for name in sweep.varied if name in PARAMETERS or name in own[scenario]]
        at_low, at_high = (_combination(row, names) for row in (low, high))
        name, least, most = shown[str(scenario)], low[column], high[column]
        if scenario == "none":
            sentences.append(
                tr(
                    "Without intervention, taeniasis in the last week is from {least} ({at_low}) "
                    "to {most} ({at_high}).",
                    least=percent(least),
                    at_low=at_low,
                    most=percent(most),
                    at_high=at_high,
                )
            )
        elif len(ordered) == 1:
            continue
        elif least == most:
            sentences.append(
                tr(
                    "With {name}, the share of new tapeworms averted is always {least}.",
                    name=name,
                    least=whole_percent(least),
                )
            )
        else:
            sentences.append(
                tr(
                    "With {name}, the share of new tapeworms averted is from {least} ({at_low}) "
                    "to {most} ({at_high}).",
                    name=name,
                    least=whole_percent(least),
                    at_low=at_low,
                    most=whole_percent(most),
                    at_high=at_high,
                )
            )
    return sentences


def summary_cells(sweep: Sweep) -> pd.DataFrame:
    shown = scenario_names(stored_scenarios(sweep))
    return pd.DataFrame(
        {name: _shown(row[name]) for name in sweep.varied}
        | {
            tr("Scenario"): shown[row["scenario"]],
            tr(_SHOWN["taeniasis_end"]): percent(row["taeniasis_end"]),
            tr(_SHOWN["pig_cysticercosis_end"]): percent(row["pig_cysticercosis_end"]),
            tr(_SHOWN["taeniasis_averted_share"]): with_interval(
                row, "taeniasis_averted_share", whole_percent
            ),
            tr("Eliminated at the end"): with_interval(row, "eliminated_end", whole_percent),
        }
        for row in sweep.summary().to_dict("records")
    )


def _survey_sections(sweep: Sweep) -> list[Section]:
    if (table := sweep.tables().get("surveys")) is None:
        return []
    names = scenario_names(stored_scenarios(sweep))
    cells = pd.DataFrame(
        {name: _shown(row[name]) for name in sweep.varied} | survey_cells(row, names)
        for row in table.head(_MOST_ROWS).to_dict("records")
    )
    return [
        Section(tr("Surveys"), [Table(cells.fillna(""), table_caption(len(table) > _MOST_ROWS))])
    ]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else number(value, 6)


def _combination(row: Mapping[Any, Any], names: Any) -> str:
    return ", ".join(f"{name} = {_shown(row[name])}" for name in names)


def _charts(sweep: Sweep) -> list[Block]:
    """The name with the most values lies along the axis, and the others get panels."""
    summary, varied = sweep.summary(), sweep.varied
    along = max(varied, key=lambda name: len(varied[name]))
    others = [name for name in varied if name != along]
    groups = [rows for _, rows in summary.groupby(others, sort=False)] if others else [summary]
    blocks: list[Block] = []
    caption = tr("Means over runs. Bars are 95% confidence intervals of the mean.")
    for place, rows in enumerate(groups[:_MOST_GROUPS], start=1):
        panels = [
            _chart(f"{column}-{place}", tr(title), sweep, rows, along, column)
            for column, title in _SHOWN.items()
            if column.endswith("_end") or rows["scenario"].nunique() > 1
        ]
        if others:
            values = _combination(rows.iloc[0].to_dict(), others)
            blocks.append(tr("At {values}:", values=values))
        blocks.append(Charts(panels, caption))
    if len(groups) > _MOST_GROUPS:
        blocks.append(tr("The other combinations are not drawn, and summary.csv has them all."))
    return blocks


def _chart(
    name: str, title: str, sweep: Sweep, rows: pd.DataFrame, along: str, column: str
) -> Chart:
    summary, names = sweep.summary(), scenario_names(stored_scenarios(sweep))
    if pd.api.types.is_numeric_dtype(rows[along]):
        rows = rows.sort_values(along, kind="stable")
    lines = {
        str(scenario): (own[along].to_numpy(), own[column].to_numpy(float))
        for scenario, own in rows.groupby("scenario", sort=False)
        if scenario != "none" or column.endswith("_end")
    }
    # All panels of one outcome have one scale.
    values = summary[[column, f"{column}_low", f"{column}_high"]].fillna(0).to_numpy()
    limits = 1.08 * min(0, values.min()), 1.08 * max(0.001, values.max())
    x_label = label(along) if len(label(along)) <= _WIDEST_LABEL else along
    chart = overlay(name, title, lines, names, dots=6, x_label=x_label, y_range=limits)

    def with_bars(axes: Any) -> None:
        chart.draw(axes)
        for scenario in lines:
            own, look = rows[rows["scenario"] == scenario], look_of(scenario, list(names))
            ends = own[f"{column}_low"], own[f"{column}_high"]
            axes.vlines(own[along], *ends, look["colour"], alpha=0.6)

    return replace(chart, draw=with_bars)
