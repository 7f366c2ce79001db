"""The report of `ode epicyst`."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS
from cystiagent.aggregate.epicyst.parameters import TABLE
from cystiagent.aggregate.epicyst.study import Epicyst
from cystiagent.aggregate.epicyst.uncertainty import R0_DRAWS, SENSITIVITY_YEARS
from cystiagent.formats.wording import in_words, interval, number, percent, whole_percent
from cystiagent.report.charts import BLUE, COLOURS, GREY, percent_axis, shortened
from cystiagent.report.indices import (
    bars_height,
    correlation_chart,
    draw_bars,
    index_cells,
    strongest_first,
)
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import quantity_block, run_it_again

OUTCOME_TITLES = {
    "taeniasis": "People with a tapeworm",
    "human_cysticercosis": "People with cysts",
    "pig_cysticercosis": "Pigs with cysts",
}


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
    row = study._record.tables["r0"].iloc[0]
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
    rows = study.averted().sort_values("averted")
    bars = pd.DataFrame(
        {
            "parameter": [shortened(name, 24) for name in rows["scenario"]],
            "estimate": rows["averted"],
            "low": rows["averted_low"],
            "high": rows["averted_high"],
        }
    )

    def draw(axes: Any) -> None:
        draw_bars(axes, bars, color=BLUE)
        axes.set(xlim=(0, 1), xlabel="Human cysticercosis averted")
        percent_axis(axes.xaxis)

    panels = [
        Chart("averted", "Each scenario", draw, max(3.0, bars_height(len(bars)))),
        Chart("pairs", "Any two together", partial(_draw_pairs, study._record.tables["pairs"])),
    ]
    caption = (
        "Bars and cells are at the nominal efficacies, and lines span 95% of the efficacy draws. "
        "The diagonal is each intervention alone. A case is a new cyst infection, with or without "
        "symptoms."
    )
    return Section("Cases averted", [Charts(panels, caption), Table(averted_cells(study))])


def _draw_pairs(pairs: pd.DataFrame, axes: Any) -> None:
    names = list(INTERVENTIONS)
    grid = pairs.pivot(index="second", columns="first", values="averted").loc[names, names]
    axes.pcolormesh(grid.to_numpy(), cmap="Blues", vmin=0, vmax=1)
    for (row, column), share in np.ndenumerate(grid.to_numpy()):
        if column <= row:
            style = {"color": "white" if share > 0.6 else "black", "fontsize": 9}
            axes.text(
                column + 0.5, row + 0.5, whole_percent(share), ha="center", va="center", **style
            )
    places = np.arange(len(names)) + 0.5
    axes.set_xticks(places, names, rotation=30, ha="right", fontsize=9)
    axes.set_yticks(places, names, fontsize=9)
    axes.invert_yaxis()
    axes.grid(False)


def _prevalence_section(study: Epicyst) -> Section:
    panels = [
        Chart(outcome, title, partial(_draw_course, study.monthly(), outcome), 3.6)
        for outcome, title in OUTCOME_TITLES.items()
    ]
    baseline = pd.DataFrame(
        {
            "Prevalence": OUTCOME_TITLES[row["outcome"]],
            "Target": percent(row["target"], 2),
            "At year 0": percent(row["start"], 2),
        }
        for row in study._record.tables["baseline"].to_dict("records")
    )
    years = study._settings.burn_in_years
    caption = (
        f"The {study._settings.fit} fit, after {years} year{'s' * (years != 1)} "
        "without intervention"
    )
    return Section(
        "Prevalence",
        [Charts(panels, "At the nominal efficacies. Rounds are yearly."), Table(baseline, caption)],
    )


def _draw_course(monthly: pd.DataFrame, outcome: str, axes: Any) -> None:
    colours = cycle(COLOURS)
    for name, rows in monthly.groupby("scenario", sort=False):
        style = {"color": GREY, "linestyle": "--"} if name == "none" else {"color": next(colours)}
        label = shortened(str(name), 26)
        axes.plot(rows["month"] / 12, rows[outcome], label=label, linewidth=1.2, **style)
    axes.set(xlabel="Year", ylim=(0, None))
    axes.locator_params(axis="x", integer=True, nbins=5)
    percent_axis(axes.yaxis)
    axes.legend(loc="upper center", bbox_to_anchor=(0.45, -0.25), ncols=2)


def _sensitivity_section(indices: pd.DataFrame) -> Section:
    leading = in_words(list(strongest_first(indices)["parameter"].head(3)))
    chart = correlation_chart("prcc", "Human cysticercosis cases", indices)
    caption = (
        f"Partial rank correlations with the cases of {SENSITIVITY_YEARS} years without "
        "intervention, with 95% confidence intervals. The model is not fitted again for each "
        "sample."
    )
    return Section(
        "What drives transmission",
        [
            f"The number of cases depends most on {leading}.",
            Charts([chart], caption),
            Table(index_cells(indices), "All indices", folded=True),
        ],
    )
