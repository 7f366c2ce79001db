"""The report of `ode compare`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cystiagent.aggregate.epicyst.parameters import TABLE
from cystiagent.formats.wording import percent, whole_percent, with_interval
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import TreatPigs
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.look import BLUE, DOTTED, VERMILION
from cystiagent.report.charts.marks import Line
from cystiagent.report.page import Bullets, Charts, Page, Section, Table
from cystiagent.report.pages.aggregate.epicyst import OUTCOME_TITLES
from cystiagent.report.provenance import (
    parameter_block,
    quantity_block,
    run_it_again,
    village_title,
)
from cystiagent.studies.model_comparison import (
    AGENTS,
    EPICYST,
    OUTCOMES,
    SCENARIOS,
    ModelComparison,
)

_UNMATCHED = (
    "EPICYST is closed. Among the agents, travellers and bought pigs bring infection back, which "
    "local control cannot stop. To close the village, calibrate and compare it with "
    "--set travel_incidence=0 --set import_prev=0.",
    "EPICYST mixes everyone evenly and knows no chance. The agents infect their neighbours, and "
    "their transmission can die out.",
    "Each model keeps its own biology: the lives of pigs, worms and eggs, and the risk from heavy "
    "infection. EPICYST's pigs are slaughtered at any age alike.",
    "The agents have no human cysticercosis, so EPICYST takes that prevalence from its parameters.",
    "Protection after treatment has a fixed length among the agents, and wanes at a steady rate in "
    "EPICYST.",
    "Only in EPICYST does a pig that the vaccine missed get another chance. Only among the agents "
    "does the vaccine stop a light infection turning heavy.",
)


def models_page(study: ModelComparison) -> Page:
    settings, weekly = study._settings, study.weekly()
    fitted = settings.epicyst_parameters
    panels = [_chart(weekly, scenario, outcome) for scenario in SCENARIOS for outcome in OUTCOMES]
    caption = (
        "The agents' line is the mean of runs, and the band holds 95% of single runs. Dotted "
        "lines are without intervention."
    )
    matched = [
        f"EPICYST is fitted exactly to the agents' means without intervention: taeniasis in "
        f"{percent(fitted['taeniasis'])} of people, and cysts in "
        f"{percent(fitted['pig_cysticercosis'])} of pigs, {whole_percent(fitted['light_share'])} "
        f"of them light. Its R0 is then {study.r0:.2f} for each stage.",
        f"One round a year reaches {whole_percent(settings.coverage)} of pigs, of any age. "
        f"A cured pig is protected for {TreatPigs.protection} weeks on average.",
        "Both doses of vaccine are given at once and protect for life. This suits the comparison, "
        "but is no schedule for the field.",
    ]
    table = Table(
        fall_cells(study),
        "Fall in mean prevalence against no intervention. The 95% confidence intervals are those "
        "of the agents' mean, and do not cover doubt about either model",
    )
    return Page(
        f"Two models of {village_title(study.villages[0])}",
        finding(study),
        [
            Section("Side by side", [Charts(panels, caption), table]),
            Section("What is matched", [Bullets(matched)]),
            Section("What cannot be matched", [Bullets(_UNMATCHED)]),
            run_it_again(
                study,
                f"{settings.runs:,} runs, with seed {settings.seed}.",
                parameter_block(study, settings.parameters),
                quantity_block(TABLE, fitted, "EPICYST's parameter values"),
            ),
        ],
        study.notes,
    )


def fall_cells(study: ModelComparison) -> pd.DataFrame:
    rows = study.summary().sort_values("scenario", kind="stable")
    return pd.DataFrame(
        {
            "Scenario": row["scenario"],
            "Outcome": OUTCOME_TITLES[row["outcome"]],
            "Model": row["model"],
            "Mean fall over all years (95% confidence interval)": with_interval(
                row, "fall", percent
            ),
            "Mean fall in the last year (95% confidence interval)": with_interval(
                row, "last_year_fall", percent
            ),
        }
        for row in rows.to_dict("records")
    )


def finding(study: ModelComparison) -> list[str]:
    settings = study._settings
    rows = study.summary().set_index(["scenario", "outcome", "model"]).to_dict("index")
    sentences = [
        f"In the last year (year {settings.years}), yearly {name.removeprefix('pig-')} of "
        f"{whole_percent(settings.coverage)} of pigs lowers mean {outcome.replace('_', ' ')} "
        + _both_falls(rows[name, outcome, AGENTS], rows[name, outcome, EPICYST])
        for name in SCENARIOS
        for outcome in OUTCOMES
    ]
    return [
        *sentences,
        "These gaps are for the last year only, and may be wider in earlier years. They show how "
        "much rests on assumptions, and not which model is right.",
    ]


def _both_falls(agents: Mapping[Any, float], epicyst: Mapping[Any, float]) -> str:
    ours, theirs = agents["last_year_fall"], epicyst["last_year_fall"]
    text = (
        f"by {whole_percent(ours)} in the agent-based model, and by {whole_percent(theirs)} in "
        f"EPICYST: a gap of {100 * abs(ours - theirs):.0f} percentage points"
    )
    if theirs < agents["last_year_fall_low"] or theirs > agents["last_year_fall_high"]:
        return f"{text}."
    return f"{text}, which is within the noise of the agents' runs."


def _chart(weekly: pd.DataFrame, scenario: str, outcome: str) -> Chart:
    weekly, lines = weekly[weekly["outcome"] == outcome], []
    for model, colour in ((AGENTS, BLUE), (EPICYST, VERMILION)):
        own = weekly[weekly["model"] == model]
        rows, without = own[own["scenario"] == scenario], own[own["scenario"] == "none"]
        years = rows["week"] / WEEKS_PER_YEAR
        lines += [
            Line(years, rows["mean"], colour, band=(rows["low"], rows["high"]), label=model),
            Line(years, without["mean"], colour, width=1, dashes=DOTTED),
        ]
    x = Axis("Year", (0, years.max()))
    y = Axis("", from_zero(weekly[["mean", "high"]]), percent=True)
    return Chart(f"{scenario}-{outcome}", f"{OUTCOME_TITLES[outcome]}: {scenario}", lines, x, y)
