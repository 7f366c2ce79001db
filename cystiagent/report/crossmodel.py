"""The report of `ode compare`."""

from functools import partial
from typing import Any

import pandas as pd

from cystiagent.crossmodel import AGENTS, EPICYST, OUTCOMES, STRATEGIES, ModelComparison
from cystiagent.parameters import WEEKS_PER_YEAR
from cystiagent.report.charts import BLUE, VERMILION, band, percent_axis
from cystiagent.report.epicyst import OUTCOME_TITLES, epicyst_parameter_block
from cystiagent.report.page import Bullets, Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.scenario import TreatPigs
from cystiagent.wording import percent, whole_percent, with_interval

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


def crossmodel_page(study: ModelComparison) -> Page:
    settings, weekly = study.settings, study.weekly()
    fitted = settings["epicyst_parameters"]
    panels = [
        Chart(
            f"{strategy}-{outcome}",
            f"{OUTCOME_TITLES[outcome]}: {strategy}",
            partial(_draw, weekly[weekly["outcome"] == outcome], strategy),
            3.3,
        )
        for strategy in STRATEGIES
        for outcome in OUTCOMES
    ]
    caption = (
        "The agents' line is the mean of runs, and the band holds 95% of them. Dotted lines are "
        "without intervention."
    )
    matched = [
        f"EPICYST is fitted exactly to the agents' means without intervention: taeniasis in "
        f"{percent(fitted['taeniasis_prevalence'])} of people, and cysts in "
        f"{percent(fitted['pig_cyst_prevalence'])} of pigs, {whole_percent(fitted['light_share'])} "
        f"of them light. Its R0 is then {study.r0:.2f}.",
        f"One round a year reaches {whole_percent(settings['coverage'])} of pigs, of any age. "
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
        _finding(study),
        [
            Section("Side by side", [Charts(panels, caption), table]),
            Section("What is matched", [Bullets(matched)]),
            Section("What cannot be matched", [Bullets(_UNMATCHED)]),
            run_it_again(
                study,
                f"{settings['runs']:,} runs, with seed {settings['seed']}.",
                parameter_block(settings["parameters"]),
                epicyst_parameter_block(fitted),
            ),
        ],
        study.notes,
    )


def fall_cells(study: ModelComparison) -> pd.DataFrame:
    rows = study.summary().sort_values("scenario", kind="stable")
    return pd.DataFrame(
        {
            "Strategy": row["scenario"],
            "Outcome": OUTCOME_TITLES[row["outcome"]],
            "Model": row["model"],
            "Fall over all years": with_interval(row, "fall", percent),
            "Fall in the last year": with_interval(row, "last_year_fall", percent),
        }
        for row in rows.to_dict("records")
    )


def _finding(study: ModelComparison) -> list[str]:
    settings = study.settings
    rows = study.summary().query("outcome == 'taeniasis'")
    falls = rows.pivot(index="scenario", columns="model", values="last_year_fall")
    sentences = [
        f"By year {settings['years']}, yearly {str(name).removeprefix('pig-')} of "
        f"{whole_percent(settings['coverage'])} of pigs lowers taeniasis by "
        f"{whole_percent(row[AGENTS])} in the agent-based model, and by "
        f"{whole_percent(row[EPICYST])} in EPICYST."
        for name, row in falls.iterrows()
    ]
    gap = 100 * (falls[AGENTS] - falls[EPICYST]).abs().max()
    return [
        *sentences,
        f"The choice of model moves the answer by up to {gap:.0f} percentage points. This shows "
        "how much rests on assumptions, and not which model is right.",
    ]


def _draw(weekly: pd.DataFrame, strategy: str, axes: Any) -> None:
    for model, colour in ((AGENTS, BLUE), (EPICYST, VERMILION)):
        own = weekly[weekly["model"] == model]
        rows, without = own[own["scenario"] == strategy], own[own["scenario"] == "none"]
        years = rows["week"] / WEEKS_PER_YEAR
        band(axes, years, rows["mean"], rows["low"], rows["high"], colour, label=model)
        axes.plot(years, without["mean"], color=colour, linestyle=":", linewidth=1)
    axes.set(xlabel="Year", ylim=(0, None))
    percent_axis(axes.yaxis)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), ncols=2)
