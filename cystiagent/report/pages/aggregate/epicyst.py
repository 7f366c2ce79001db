"""The report of `ode epicyst`."""

from dataclasses import replace

import pandas as pd

from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS
from cystiagent.aggregate.epicyst.parameters import TABLE
from cystiagent.aggregate.epicyst.study import Epicyst
from cystiagent.aggregate.epicyst.uncertainty import R0_DRAWS, SENSITIVITY_YEARS
from cystiagent.formats.wording import in_words, interval, number, percent, whole_percent
from cystiagent.model.display import counted
from cystiagent.report.charts.chart import Axis, Chart, around, from_zero
from cystiagent.report.charts.courses import scenario_lines
from cystiagent.report.charts.look import BLACK, BLUE, WHITE, shortened
from cystiagent.report.charts.maps import shades
from cystiagent.report.charts.marks import Bars, Mark, Text
from cystiagent.report.charts.rows import bar_chart, bars, row_axis
from cystiagent.report.indices import correlation_chart, index_cells, strongest_first
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.provenance import quantity_block, run_it_again

OUTCOME_TITLES = {
    "taeniasis": "People with a tapeworm",
    "human_cysticercosis": "People with cysts",
    "pig_cysticercosis": "Pigs with cysts",
}
_BLUES = ("#F7FBFF", "#C6DBEF", "#6BAED6", "#2171B5", "#08306B")  # ColorBrewer's


def epicyst_page(study: Epicyst) -> Page:
    settings, tables = study._settings, study.tables()
    sections = [
        _averted_section(study),
        _prevalence_section(study),
        *([_sensitivity_section(tables["indices"])] if "indices" in tables else []),
        run_it_again(
            study,
            f"{settings.draws:,} efficacy draws, {settings.samples:,} samples for the PRCC "
            f"and {R0_DRAWS:,} for R0, with seed {settings.seed}.",
            quantity_block(TABLE, settings.parameters),
        ),
    ]
    finding = [
        _finding(study),
        r0_sentence(study),
        "EPICYST takes one closed, evenly mixed population, in which nobody escapes every round. "
        "Control in the field may achieve less.",
    ]
    return Page("Control of cysticercosis in EPICYST", finding, sections, study.notes)


def averted_cells(study: Epicyst) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Scenario": row["scenario"],
            "New cases": number(row["cases"]),
            "Averted at nominal efficacies": percent(row["averted"]),
            "Median of draws (95% of single draws)": interval(
                row["averted_median"], row["averted_low"], row["averted_high"], percent
            ),
        }
        for row in study.averted().to_dict("records")
    )


def r0_sentence(study: Epicyst) -> str:
    row = study._table("r0").iloc[0]
    return (
        f"R0 is {study.r0:.2f} for each of the three stages, so that one tapeworm leads to "
        f"{study.r0**3:.2f} more where nobody is infected. Over the paper's plausible ranges the "
        f"median R0 is {interval(row['median'], row['low'], row['high'], '{:.2f}'.format)}. "
        "That bracket holds 95% of single draws. It is not fitted to your prevalences, and is no "
        "interval for your district."
    )


def _finding(study: Epicyst) -> str:
    settings = study._settings
    best, *others = study.averted().sort_values("averted", ascending=False).to_dict("records")
    text = (
        f"Without control, {settings.parameters['humans']:,.0f} people would have "
        f"{number(best['cases_without'])} new cyst infections by year {settings.years}. "
        f"At nominal efficacies, the scenario {best['scenario']!r} averts "
        f"{whole_percent(best['averted'])} of them"
    )
    if best["averted_low"] < best["averted_high"]:
        ends = (whole_percent(best[f"averted_{end}"]) for end in ("low", "high"))
        text += f" ({' to '.join(ends)} in 95% of single draws of its efficacies)"
    rest = [f"{whole_percent(row['averted'])} for {row['scenario']}" for row in others]
    return f"{text}, against {in_words(rest)}." if rest else f"{text}."


def _averted_section(study: Epicyst) -> Section:
    rows = study.averted().sort_values("averted", ascending=False)
    ends = {"estimate": rows["averted"], "low": rows["averted_low"], "high": rows["averted_high"]}
    x = Axis("Human cysticercosis averted", (0, 1), percent=True)
    names = [shortened(name, 24) for name in rows["scenario"]]
    each = bar_chart("averted", "Each scenario", bars(pd.DataFrame(ends), BLUE), x, names)
    panels = [replace(each, height=max(3, each.height)), _pairs_chart(study._table("pairs"))]
    caption = (
        "Bars and cells are at the nominal efficacies, and lines span 95% of the efficacy draws. "
        "The diagonal is each intervention alone. A case is a new cyst infection, with or without "
        "symptoms."
    )
    return Section("Cases averted", [Charts(panels, caption), Table(averted_cells(study))])


def _pairs_chart(pairs: pd.DataFrame) -> Chart:
    names = list(INTERVENTIONS)
    marks: list[Mark] = []
    for pair in pairs.dropna().to_dict("records"):
        column, row = names.index(pair["first"]), names.index(pair["second"])
        share = pair["averted"]
        marks += [
            Bars([column], [row + 0.5], 1, shades([share], _BLUES), base=row - 0.5),
            Text(column, row, whole_percent(share), size=9, colour=WHITE if share > 0.6 else BLACK),
        ]
    y = row_axis(names)
    return Chart("pairs", "Any two together", marks, replace(y, limits=y.limits[::-1]), y)


def _prevalence_section(study: Epicyst) -> Section:
    monthly = study.monthly().assign(year=lambda rows: rows["month"] / 12)
    x, panels = Axis("Year", around(monthly["year"], margin=0), whole=True), []
    for outcome, title in OUTCOME_TITLES.items():
        lines = scenario_lines(monthly, "year", outcome, width=1.2)
        y = Axis("", from_zero(monthly[outcome]), percent=True)
        panels.append(Chart(outcome, title, lines, x, y, 2.8))
    baseline = pd.DataFrame(
        {
            "Prevalence": OUTCOME_TITLES[row["outcome"]],
            "Target": percent(row["target"], 2),
            "At year 0": percent(row["start"], 2),
        }
        for row in study._table("baseline").to_dict("records")
    )
    settings = study._settings
    years = counted(settings.burn_in_years, "year")
    table = Table(baseline, f"The {settings.fit} fit, after {years} without intervention")
    charts = Charts(panels, "At the nominal efficacies. Rounds are yearly.")
    return Section("Prevalence", [charts, table])


def _sensitivity_section(indices: pd.DataFrame) -> Section:
    leading = in_words(list(strongest_first(indices)["parameter"].head(3)))
    chart = correlation_chart("prcc", "Human cysticercosis cases", indices)
    caption = (
        f"Partial rank correlations with the cases of {SENSITIVITY_YEARS} years without "
        "intervention, with 95% confidence intervals. The model is not fitted again for each "
        "sample."
    )
    text = f"The number of cases depends most on {leading}."
    table = Table(index_cells(indices), "All indices", folded=True)
    return Section("What drives transmission", [text, Charts([chart], caption), table])
