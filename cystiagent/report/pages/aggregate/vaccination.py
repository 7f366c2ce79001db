"""The report of `ode vaccination`."""

from typing import Any

import pandas as pd

from cystiagent.aggregate.mean_burden.rates import STAGES
from cystiagent.aggregate.mean_burden.studies import Vaccination
from cystiagent.formats.wording import percent
from cystiagent.report.page import Bullets, Charts, Page, Section, Table
from cystiagent.report.pages.aggregate import burdens_by_age as shared

_ASSUMPTIONS = (
    "The vaccine blocks new infection, and cures none.",
    "Protection never lapses. The protected share of pigs therefore stands for a standing "
    "programme that covers every new pig, and not for one campaign.",
    "Each dose reaches hosts independently of earlier doses. Where the same owners take part "
    "every time, read the column for the same hosts.",
    "The equations printed by Sánchez-Torres et al. (2019) do not determine a solution, so this is "
    "a reformulation. It does not show their critical dose ages or rebounds.",
)


def vaccination_page(study: Vaccination) -> Page:
    finding = [shared.without_control(study)]
    if study.r0 > 1:
        finding.append(
            "Vaccination alone ends transmission once more than "
            f"{percent(study.thresholds['herd_immunity'])} of pigs, or of people, are protected "
            "and stay so."
        )
        finding += [_verdict(row) for row in study.summary()[1:].itertuples()]
    finding.append("This is a reformulation of the published model, with protection for life.")
    cells = Table(
        vaccine_cells(study),
        "Infection dies out where R is below 1, and the nearer to 1 the more slowly. Long-run R "
        "adds the drugs that are given for good. The next column repeats it for doses that reach "
        "the same hosts every time.",
    )
    burdens = Charts(
        shared.by_age(study, STAGES, log=True),
        "Mean burdens over all hosts, protected or not, on a logarithmic scale. Compare Figures 1, "
        "3, 4 and 6 of Sánchez-Torres et al. (2019).",
    )
    hosts = Charts(
        shared.by_age(study, ["taeniasis", "pig_cysticercosis"])
        + shared.by_age(study, ["infected_pigs", "immune_pigs"], shared.PIG_YEARS),
        "Prevalence, and the pigs of one cohort, whose numbers also fall as they die. A small "
        "step up in infection at a repeat dose comes from pooling the protected hosts, and is no "
        "effect of the vaccine.",
    )
    return Page(
        "Vaccination against the pork tapeworm",
        finding,
        [
            Section("Scenarios", [cells, *shared.schedule_blocks(study)]),
            Section("Burdens and hosts", [burdens, hosts]),
            Section("What the model assumes", [Bullets(_ASSUMPTIONS)]),
            shared.closing(study),
        ],
        study.notes,
    )


def vaccine_cells(study: Vaccination) -> pd.DataFrame:
    summary = study.summary()
    cells = {"Scenario": summary["scenario"]}
    for host, words in [("pigs", "Pigs"), ("humans", "People")]:
        if summary[f"protected_{host}"].any():
            cells[f"{words} protected"] = summary[f"protected_{host}"].map(percent)
    for column, title in [
        ("r_effective", "R"),
        ("r_long_run", "Long-run R"),
        ("r_same_hosts", "If same hosts"),
    ]:
        cells[title] = summary[column].map(shared.reproduction)
    return pd.DataFrame(cells | shared.last_age_cells(study))


def _verdict(row: Any) -> str:
    fate = "dies out" if row.r_long_run < 1 else "persists"
    if 0.9 < row.r_long_run < 1:
        fate += ", but very slowly"
    verdict = (
        f"With scenario {row.scenario}, infection {fate} "
        f"(R = {shared.reproduction(row.r_long_run)})."
    )
    if row.r_long_run < 1 <= row.r_same_hosts:
        verdict += (
            " It would persist if every dose reached the same hosts "
            f"(R = {shared.reproduction(row.r_same_hosts)})."
        )
    return verdict
