"""A programme in the words of those who will carry it out."""

import itertools
import math
from typing import Any

from cystiagent.checks.numbers import WEEKS_PER_MONTH, WEEKS_PER_YEAR
from cystiagent.formats.wording import capital, in_words, whole_percent
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario import InspectTongues, Intervention, Scenario


def programme(scenario: Scenario) -> str:
    return " ".join(map(_intervention, scenario.programme)) or "Do nothing."


def date(week: int) -> str:
    return f"week {week} (in year {max(1, math.ceil(week / WEEKS_PER_YEAR))})"


def _intervention(one: Intervention) -> str:
    done = [
        _action(action)
        for action in one.actions
        if action.kind not in ("survey", "inspect_tongues")
    ]
    opening = ""
    if one.inspects:
        reach = max(each.participation for each in one.actions if isinstance(each, InspectTongues))
        opening = f"inspect the pigs' tongues (reaching {whole_percent(reach)})"
        opening += ". Then " * bool(done)
    if one.radius is not None:
        opening += f"go to every household within {one.radius:g} m of a positive pig. There, "
    elif one.households:
        opening += f"in the {len(one.households)} listed households, "
    listed = "; ".join(done[:-1]) + "; and " + done[-1] if len(done) > 2 else in_words(done)
    sentence = opening + listed + ", on one visit" * one.together
    return f"{capital(sentence)}. {_schedule(one)}"


def _schedule(one: Intervention) -> str:
    weeks = one.weeks
    if len(weeks) == 1:
        return f"Do this in week {weeks[0] + one.delay}."
    gaps = {later - earlier for earlier, later in itertools.pairwise(weeks)}
    every = f" {_every(gaps.pop())}," if len(gaps) == 1 else ""
    return f"Do this{every} {len(weeks)} times in all, from week {weeks[0]} to {date(weeks[-1])}."


def _every(weeks: int) -> str:
    if weeks == WEEKS_PER_YEAR:
        return "once a year"
    months = round(weeks / WEEKS_PER_MONTH)
    return f"every {weeks} weeks" + f" (about {months} months)" * (months > 1)


def _action(action: Any) -> str:
    reach = f" (reaching {whole_percent(action.participation)})" if action.asks else ""
    match action.kind:
        case "treat_people":
            dose = {1: "one dose", 2: "two doses", 3: "three days"}[action.doses_each]
            return f"give {dose} of {action.drug} to {_people(action)}{reach}"
        case "screen_people":
            return f"test the stools of {_people(action)}{reach} and give positives niclosamide"
        case "treat_pigs":
            return f"give oxfendazole to pigs from {action.min_age} weeks of age{reach}"
        case "vaccinate_pigs":
            return f"vaccinate pigs from {action.min_age} weeks of age with TSOL18{reach}"
        case "remove_pigs":
            return f"remove {whole_percent(action.share)} of the positive pigs"
        case "inspect_meat":
            return f"start to inspect {whole_percent(action.share)} of carcasses, and keep that up"
        case "change":
            return "change " + in_words(
                [
                    f"\N{LEFT DOUBLE QUOTATION MARK}{PARAMETERS[name].meaning}"
                    f"\N{RIGHT DOUBLE QUOTATION MARK} ({name} = {value})"
                    for name, value in action.settings().items()
                ]
            )
    owners = "households" if action.kind == "latrines" else "pig owners"
    return (
        f"build {action.kind} until {whole_percent(action.ownership)} of {owners} have one and "
        f"{whole_percent(action.use)} of those always use it"
    )


def _people(action: Any) -> str:
    return "everyone" if action.ages is None else "people of {} to {} years".format(*action.ages)
