"""Cautions about the doses and drugs that a user gives."""

import math

from cystiagent.aggregate.mean_burden.parameters import Values
from cystiagent.aggregate.mean_burden.schedule import Schedule
from cystiagent.formats.wording import number, whole_percent


def schedule_notes(schedule: Schedule, values: Values) -> list[str]:
    starts = [("dose", dose.age) for dose in schedule.doses if dose.host == "pigs"]
    starts += [("drug", drug.start) for drug in schedule.drugs if drug.target == "pig_cysts"]
    notes = [
        f"A {what} for pigs starts at age {number(age)} years, when only {whole_percent(alive)} "
        "of pigs are still alive. A bare age is in years: for months or weeks, write 3mo or 8w."
        for what, age in starts
        if (alive := math.exp(-values["pig_death_rate"] * age)) < 0.5
    ]
    notes += [
        f"The drug against {drug.target.replace('_', ' ')} kills "
        f"{whole_percent(drug.share_killed)} of them in its "
        f"{number(365 * (drug.end - drug.start))} days. Coverage times efficacy "
        f"({whole_percent(drug.coverage * drug.efficacy)}) is the share killed in a whole year, so "
        "a short window does not stand for one dose."
        for drug in schedule.drugs
        if drug.end is not None and round(drug.end - drug.start, 9) < 1
    ]
    return notes
