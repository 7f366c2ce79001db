"""Cautions about the doses and drugs that a user gives."""

import math

from cystiagent.aggregate.mean_burden.parameters import Values
from cystiagent.aggregate.mean_burden.schedule import Schedule
from cystiagent.formats.wording import number, whole_percent


def schedule_notes(schedule: Schedule, values: Values) -> list[str]:
    starts = [("dose", one.age) for one in schedule.doses if one.host == "pigs"]
    starts += [("drug", one.start) for one in schedule.drugs if one.target == "pig_cysts"]
    notes = [
        f"A {what} for pigs starts at age {number(age)} years, when only {whole_percent(alive)} "
        "of pigs are still alive. A bare age is in years: for months or weeks, write 3mo or 8w."
        for what, age in starts
        if (alive := math.exp(-values["pig_death_rate"] * age)) < 0.5
    ]
    notes += [
        f"The drug against {one.target.replace('_', ' ')} kills {whole_percent(one.share_killed)} "
        f"of them in its {number(365 * (one.end - one.start))} days. Coverage times efficacy "
        f"({whole_percent(one.coverage * one.efficacy)}) is the share killed in a whole year, so "
        "a short window does not stand for one dose."
        for one in schedule.drugs
        if one.end is not None and round(one.end - one.start, 9) < 1
    ]
    return notes
