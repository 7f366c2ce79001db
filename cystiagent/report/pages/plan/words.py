"""A programme in the words of those who will carry it out."""

import itertools
import math
from typing import Any

from cystiagent.checks.numbers import WEEKS_PER_MONTH, WEEKS_PER_YEAR
from cystiagent.formats.wording import capital, in_words, whole_percent
from cystiagent.locale.language import mark, tr, trc, trn
from cystiagent.model.scenario import InspectTongues, Intervention, Scenario
from cystiagent.report.words import meaning, quoted

_DRUGS = {
    "niclosamide": mark("niclosamide"),
    "praziquantel": mark("praziquantel"),
    "albendazole": mark("albendazole"),
}
_DOSES = {
    1: mark("give one dose of {drug} to {people} (reaching {reach})"),
    2: mark("give two doses of {drug} to {people} (reaching {reach})"),
    3: mark("give three days of {drug} to {people} (reaching {reach})"),
}


def programme(scenario: Scenario) -> str:
    return " ".join(map(_intervention, scenario.programme)) or tr("Do nothing.")


def date(week: int) -> str:
    year = max(1, math.ceil(week / WEEKS_PER_YEAR))
    return tr("week {week} (in year {year})", week=week, year=year)


def _intervention(one: Intervention) -> str:
    done = [
        _action(action)
        for action in one.actions
        if action.kind not in ("survey", "inspect_tongues")
    ]
    work = in_words(done)
    if len(done) > 2:
        work = trc("list", "{first}; and {last}", first="; ".join(done[:-1]), last=done[-1])
    if one.together and done:
        work = tr("{work}, on one visit", work=work)
    if one.radius is not None:
        work = tr(
            "go to every household within {radius:g} m of a positive pig. There, {work}",
            radius=one.radius,
            work=work,
        )
    elif one.households and done:
        work = trn(
            "in the {n} listed household, {work}",
            "in the {n} listed households, {work}",
            len(one.households),
            work=work,
        )
    sentence = f"{capital(work)}."
    if one.inspects:
        reach = max(each.participation for each in one.actions if isinstance(each, InspectTongues))
        sentence = (
            tr(
                "Inspect the pigs' tongues (reaching {reach}). Then {work}.",
                reach=whole_percent(reach),
                work=work,
            )
            if done
            else tr("Inspect the pigs' tongues (reaching {reach}).", reach=whole_percent(reach))
        )
    return f"{sentence} {_schedule(one)}"


def _schedule(one: Intervention) -> str:
    weeks = one.weeks
    if len(weeks) == 1:
        return tr("Do this in week {week}.", week=weeks[0] + one.delay)
    gaps = {later - earlier for earlier, later in itertools.pairwise(weeks)}
    rounds, first, last = len(weeks), weeks[0], date(weeks[-1])
    if len(gaps) > 1:
        return tr(
            "Do this {rounds} times in all, from week {first} to {last}.",
            rounds=rounds,
            first=first,
            last=last,
        )
    often = _every(gaps.pop())
    return tr(
        "Do this {often}, {rounds} times in all, from week {first} to {last}.",
        often=often,
        rounds=rounds,
        first=first,
        last=last,
    )


def _every(weeks: int) -> str:
    if weeks == WEEKS_PER_YEAR:
        return tr("once a year")
    months = round(weeks / WEEKS_PER_MONTH)
    if months > 1:
        return tr("every {weeks} weeks (about {months} months)", weeks=weeks, months=months)
    return trn("every week", "every {n} weeks", weeks)


def _action(action: Any) -> str:
    reach = whole_percent(action.participation) if action.asks else ""
    match action.kind:
        case "treat_people":
            drug, people = tr(_DRUGS[action.drug]), _people(action)
            return tr(_DOSES[action.doses_each], drug=drug, people=people, reach=reach)
        case "screen_people":
            return tr(
                "test the stools of {people} (reaching {reach}) and give positives niclosamide",
                people=_people(action),
                reach=reach,
            )
        case "treat_pigs":
            return tr(
                "give oxfendazole to pigs from {min_age} weeks of age (reaching {reach})",
                min_age=action.min_age,
                reach=reach,
            )
        case "vaccinate_pigs":
            return tr(
                "vaccinate pigs from {min_age} weeks of age with TSOL18 (reaching {reach})",
                min_age=action.min_age,
                reach=reach,
            )
        case "remove_pigs":
            return tr("remove {share} of the positive pigs", share=whole_percent(action.share))
        case "inspect_meat":
            return tr(
                "start to inspect {share} of carcasses, and keep that up",
                share=whole_percent(action.share),
            )
        case "change":
            changes = [
                f"{quoted(meaning(name))} ({name} = {value})"
                for name, value in action.settings().items()
            ]
            return tr("change {changes}", changes=in_words(changes))
    have, use = whole_percent(action.ownership), whole_percent(action.use)
    if action.kind == "latrines":
        return tr(
            "build latrines until {have} of households have one and {use} of those always use it",
            have=have,
            use=use,
        )
    return tr(
        "build corrals until {have} of pig owners have one and {use} of those always use it",
        have=have,
        use=use,
    )


def _people(action: Any) -> str:
    if action.ages is None:
        return tr("everyone")
    youngest, oldest = action.ages
    return tr("people of {youngest} to {oldest} years", youngest=youngest, oldest=oldest)
