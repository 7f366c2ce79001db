"""The report of `burden`."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cystiagent.aggregate.burden.analysis import Burden
from cystiagent.aggregate.burden.costs import PRESETS
from cystiagent.aggregate.burden.inputs import INPUTS
from cystiagent.aggregate.burden.place import Place
from cystiagent.formats.wording import interval, number, percent, whole_percent
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.look import BLUE, shortened
from cystiagent.report.charts.rows import bar_chart, bars
from cystiagent.report.indices import correlation_chart, index_cells, strongest_first
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again

_COST_LINES = {
    "hospital_cost": "Hospital",
    "doctor_cost": "Doctors",
    "healer_cost": "Healers",
    "medication_cost": "Medication",
    "inactivity_cost": "Lost work",
    "pig_loss": "Lost value of pigs",
}
_LABELS = {
    "prevalent_cases": "People with epilepsy from cysts",
    "incident_cases": "New cases",
    "deaths": "Deaths",
    "yld": "Years lived with disability",
    "yll": "Years of life lost",
    "daly": "DALYs",
    "daly_per_1000": "DALY rate",
    **_COST_LINES,
    "human_cost": "Cost in people",
    "total_cost": "Total cost",
    "cost_per_case": "Cost per patient",
}
_TOTALS = {"daly": "the DALYs", "total_cost": "the cost"}
_NAMED = 3  # inputs in the finding


def summary_cells(study: Burden) -> pd.DataFrame:
    """Every quantity as text."""
    settings = study._settings
    heading = "Point value" if settings.point else "Mean (95% of single draws)"
    return pd.DataFrame(
        {
            f"{settings.input['name']} ({row['preset']} preset)": _LABELS[row["quantity"]],
            heading: _estimate(row),
            "Unit": row["unit"],
            "Share": "" if pd.isna(row["share"]) else whole_percent(row["share"]),
        }
        for row in study.summary().to_dict("records")
    )


def burden_page(study: Burden) -> Page:
    settings, summary = study._settings, study.summary().set_index("quantity")
    place = Place(**settings.input)
    weighted = "weighted" if place.age_weighting else "not weighted"
    rate = place.discount_rate
    discounted = f"discounted at {percent(rate)}" if rate else "not discounted"
    method = (
        f"Years of life are {weighted} by age, and {discounted}. The {place.preset} preset of "
        f"costs {PRESETS[place.preset]}."
    )
    drawn = (
        "Every input is at its mean, so these figures show no uncertainty."
        if settings.point
        else f"Figures are means of {settings.draws:,} draws of the inputs, with seed "
        f"{settings.seed}. Brackets hold the range of 95% of single draws."
    )
    table = Table(summary_cells(study), "Shares are of the DALYs, or of the total cost.")
    drivers, sections = _drivers(study.indices())
    return Page(
        f"The burden of cysticercosis in {place.name}",
        [*_finding(summary, place), drawn, *drivers],
        [
            Section("Health and cost", [_charts(study, summary, place), table, method]),
            *sections,
            run_it_again(study, *_input_tables(place)),
        ],
        study.notes,
    )


def _estimate(row: Any) -> str:
    return interval(row["mean"], row["low"], row["high"])


def _rounded(row: Any) -> str:
    """To three digits, which is already more than the inputs can bear."""
    return _estimate({end: float(f"{row[end]:.3g}") for end in ("mean", "low", "high")})


def _finding(summary: pd.DataFrame, place: Place) -> list[str]:
    about = {name: _rounded(row) for name, row in summary.iterrows()}
    total = f"{place.report_currency} {about['total_cost']}"
    cost = f"Illness and infected pigs cost about {total} a year."
    if (lines := summary.loc[list(_COST_LINES), "mean"]).any():
        cost += f" The largest part is {_COST_LINES[lines.idxmax()].lower()}."
    return [
        f"Each year, pork tapeworm cysts in the brain cause about {about['incident_cases']} new "
        f"cases of epilepsy and {about['deaths']} deaths. Together these take {about['daly']} "
        "years of healthy life (DALYs). Other effects of the cysts, such as headache, are not "
        "counted.",
        cost,
    ]


def _charts(study: Burden, summary: pd.DataFrame, place: Place) -> Charts:
    strata = study.strata().query("quantity == 'daly'")
    strata.index = [f"{shortened(row.ages, 16)}, {row.sex}" for row in strata.itertuples()]
    lines = summary.loc[list(_COST_LINES)].rename(index=_COST_LINES)
    money = f"{shortened(place.report_currency, 24)} a year"
    panels = [
        _chart("daly", "DALYs by age and sex", strata, "DALYs a year"),
        _chart("cost", f"Cost by line ({place.preset} preset)", lines, money),
    ]
    caption = "" if study._settings.point else "Bars are means, and lines span 95% of single draws."
    height = max(chart.height for chart in panels)
    return Charts([replace(chart, height=height) for chart in panels], caption)


def _chart(name: str, title: str, rows: pd.DataFrame, unit: str) -> Chart:
    x = Axis(unit, from_zero(rows[["mean", "high"]]))
    return bar_chart(name, title, bars(rows.assign(estimate=rows["mean"]), BLUE), x, rows.index)


def _drivers(indices: pd.DataFrame) -> tuple[list[str], list[Section]]:
    """Sentences for the finding, and the section that backs them."""
    if indices.empty:
        return [], []
    finding, panels = [], []
    for total, rows in indices.groupby("outcome"):
        clear = strongest_first(rows[rows["low"] * rows["high"] > 0])
        if leading := [INPUTS[name].meaning.lower() for name in clear["parameter"][:_NAMED]]:
            finding.append(f"Main sources of doubt about {_TOTALS[total]}: {'; '.join(leading)}.")
        title = f"What drives {_TOTALS[total]}"
        panels.append(correlation_chart(f"{total}_drivers", title, rows, "Partial correlation"))
    caption = (
        "Partial correlations with 95% confidence intervals, as in Figures 2 and 3 of Trevisan et "
        "al. (2016). Better data on the inputs with the longest bars would narrow the ranges most."
    )
    blocks = Charts(panels, caption), Table(index_cells(indices), "All correlations", folded=True)
    return finding, [Section("Where the uncertainty comes from", blocks)]


def _input_tables(place: Place) -> list[Table]:
    inputs = pd.DataFrame(
        {
            "Input": name,
            "Value": value if isinstance(value, str) else number(value, 6),
            "Meaning": INPUTS[name].meaning,
        }
        for name, value in place.parameters.items()
    )
    return [
        Table(inputs, f"Inputs, with prices in {place.currency}", folded=True),
        Table(pd.DataFrame(place.age_bands), "Age bands", folded=True),
        Table(pd.DataFrame(place.life_table), "Remaining years of life", folded=True),
    ]
