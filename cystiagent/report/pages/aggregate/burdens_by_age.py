"""What the reports of `ode mean-burden` and `ode vaccination` share."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from cystiagent.aggregate.mean_burden.parameters import QUANTITIES
from cystiagent.aggregate.mean_burden.schedule import Drug
from cystiagent.aggregate.mean_burden.studies import BurdensByAge
from cystiagent.formats.wording import number, percent
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.courses import HOSTS, scenario_lines
from cystiagent.report.page import Block, Section, Table
from cystiagent.report.provenance import quantity_block, run_it_again

TITLES = {
    "worms": "Worms per person",
    "pig_cysts": "Cysts per pig",
    "human_cysts": "Cysts per person",
    "taeniasis": "People with taeniasis",
    "pig_cysticercosis": "Pigs infected",
    "susceptible_humans": "Susceptible people, number",
    "infected_humans": "People with taeniasis, number",
    "susceptible_pigs": "Susceptible pigs, number",
    "infected_pigs": "Infected pigs, number",
    "immune_pigs": "Protected pigs free of cysts, number",
    "human_cyst_index": "Human cyst index",
}
PIG_YEARS = 5  # few pigs of a cohort live longer


def without_control(study: BurdensByAge) -> str:
    settled = study.equilibrium
    if study.r0 <= 1:
        return f"Infection dies out even without control, since R0 is {reproduction(study.r0)}."
    return (
        f"Without control, infection persists: each tapeworm gives rise to {reproduction(study.r0)}"
        f" more while infection is rare (R0). It settles with "
        f"{percent(settled['taeniasis'])} of people carrying a tapeworm and "
        f"{percent(settled['pig_cysticercosis'])} of pigs infected."
    )


def reproduction(value: float) -> str:
    """With digits enough to show on which side of 1 it lies."""
    return number(value, 6 if abs(value - 1) < 0.006 else 3)


def last_age_cells(study: BurdensByAge) -> dict[str, pd.Series]:
    """The hosts infect each other as they age, so age is also the model's time. No pig lives
    that long, and a heading must not suggest it."""
    summary, years = study.summary(), study._settings.years
    return {
        f"{TITLES[outcome]} in model year {years:g}": summary[outcome].map(show)
        for outcome, show in [
            ("taeniasis", _prevalence),
            ("pig_cysticercosis", _prevalence),
            ("human_cysts", number),
        ]
    }


def _prevalence(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else percent(share)


def by_age(
    study: BurdensByAge, outcomes: Sequence[str], until: float | None = None, log: bool = False
) -> list[Chart]:
    """One panel for each outcome, with a line for each scenario."""
    ages = study.to_frame()
    if until is not None:
        ages = ages[ages["age"] <= until]
    ending = "" if until is None else f"_to_age_{until:g}"
    return [_chart(outcome + ending, ages, outcome, log) for outcome in outcomes]


def _chart(name: str, ages: pd.DataFrame, outcome: str, log: bool) -> Chart:
    untreated, *others = scenario_lines(ages, "age", outcome)
    lines = [*others, untreated] if others else [replace(untreated, label="")]  # dashes on top
    y = Axis("", from_zero(ages[outcome]), percent=outcome in HOSTS)
    if log and (highest := ages[outcome].max()) > 0:
        y = Axis("", (highest * 1e-8, highest * 3), log=10)
    return Chart(name, TITLES[outcome], lines, Axis("Age (years)", (0, ages["age"].max())), y, 2.8)


def schedule_blocks(study: BurdensByAge) -> list[Block]:
    rows = []
    for name, schedule in study._settings.scenarios.items():
        for dose in schedule["doses"]:
            rows.append(_row(name, f"Vaccine for {dose['host']}", _age(dose["age"]), dose))
        for drug in schedule["drugs"]:
            end = "onward" if drug["end"] is None else f"to {_age(drug['end'])}"
            measure = f"Drug against {drug['target'].replace('_', ' ')}"
            row = _row(name, measure, f"{_age(drug['start'])} {end}", drug)
            rows.append(row | {"Killed over the window": percent(Drug(**drug).share_killed)})
    return [Table(pd.DataFrame(rows).fillna(""), "What each scenario gives")] if rows else []


def _age(years: float) -> str:
    return f"{number(12 * years)} mo" if years < 2 else f"{number(years)} y"


def _row(schedule: str, measure: str, ages: str, given: dict[str, float]) -> dict[str, str]:
    shares = {name.capitalize(): percent(given[name]) for name in ("coverage", "efficacy")}
    return {"Scenario": schedule, "Measure": measure, "Age": ages, **shares}


def closing(study: BurdensByAge) -> Section:
    return run_it_again(study, quantity_block(QUANTITIES, study._settings.parameters))
