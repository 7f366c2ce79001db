"""A plan's recommendation in plain words: what it is, what it takes and what it achieves."""

import math
from collections.abc import Callable
from typing import Any

from cystiagent.formats.wording import (
    from_to,
    in_words,
    number,
    percent,
    whole_percent,
)
from cystiagent.locale.language import mark, tr, trn
from cystiagent.locale.recall import recall
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.report.pages.plan.reasons import sureness, why
from cystiagent.report.pages.plan.tables import (
    amount,
    bought,
    effort_unit,
    own_years,
)
from cystiagent.report.pages.plan.words import date, programme
from cystiagent.studies.planning.result import Plan

_LASTING = {
    "latrines": mark("latrines"),
    "corrals": mark("corrals"),
    "inspect_meat": mark("meat inspection"),
    "change": mark("changed conditions"),
}


def finding(plan: Plan) -> list[str]:
    table, goal = plan.strategies(), plan._settings.goal
    (row,) = table[table["recommended"]].to_dict("records")
    what = programme(plan.finalists()[row["strategy"]])
    paragraphs = [tr("Recommendation: {what}", what=what), why(plan, table, goal, row)]
    if row["strategy"] != "none":
        paragraphs += [
            _purchases(plan, row),
            _achievement(plan, row),
            _afterwards(plan, row),
            _range(row, goal.budget),
        ]
    return [*paragraphs, *sureness(plan)]


def _purchases(plan: Plan, row: Any) -> str:
    text = tr(
        "What it takes: {spent} {unit} in all, on average.",
        spent=amount(row["spent"]),
        unit=effort_unit(plan),
    )
    years = {year["year"]: bought(year) for year in own_years(plan).to_dict("records")}
    if not (active := [year for year, things in years.items() if things]):
        return text
    first, last = active[0], active[-1]
    needs = "; ".join(
        tr(
            "{amounts} {what}",
            amounts=in_words([years[year].get(what, "0") for year in range(first, last + 1)]),
            what=what,
        )
        for what in dict.fromkeys(what for things in years.values() for what in things)
    )
    if first == last:
        return text + " " + tr("In year {first}, plan for {needs}.", first=first, needs=needs)
    return (
        text
        + " "
        + tr(
            "In years {first} to {last}, in turn, plan for {needs}.",
            first=first,
            last=last,
            needs=needs,
        )
    )


def _state(row: Any, moment: str) -> str:
    """Prevalences and the chance of no transmission, each beside that without the programme."""
    chance = whole_percent(row[f"eliminated_{moment}"])
    if f"taeniasis_{moment}" not in row:
        return tr("the chance of no transmission is {chance}.", chance=chance)
    return tr(
        "{people} of people carry a tapeworm, against {people_without} without the programme. "
        "{pigs} of pigs have cysts, against {pigs_without}. In that week the chance of no "
        "transmission is {chance}, against {chance_without}.",
        people=percent(row[f"taeniasis_{moment}"]),
        people_without=percent(row[f"baseline_taeniasis_{moment}"]),
        pigs=percent(row[f"pig_cysticercosis_{moment}"]),
        pigs_without=percent(row[f"baseline_pig_cysticercosis_{moment}"]),
        chance=chance,
        chance_without=whole_percent(row[f"baseline_eliminated_{moment}"]),
    )


def _achievement(plan: Plan, row: Any) -> str:
    years, state = plan._settings.weeks // WEEKS_PER_YEAR, _state(row, "end")
    text = tr(
        "What it achieves, on average: In {date}, after any last round, {state} Over years 1 to "
        "{years} it averts {pig_infections_averted} pig infections, and {carrier_years_averted} "
        "carrier-years ({carrier_years_averted_share} of all carrier-years). A carrier-year is "
        "one person with a tapeworm for one year.",
        date=date(row["end_week"]),
        state=state,
        years=years,
        pig_infections_averted=number(row["pig_infections_averted"]),
        carrier_years_averted=number(row["carrier_years_averted"]),
        carrier_years_averted_share=whole_percent(row["carrier_years_averted_share"]),
    )
    if "epilepsy_cases_averted" not in row:
        return text
    cases = number(row["epilepsy_cases_averted"], 2)
    early = number(own_years(plan)["epilepsy_averted"].sum(), 2)
    if plan._settings.burden_method == "cases" and "epilepsy_dalys_averted" in row:
        dalys = number(row["epilepsy_dalys_averted"], 2)
        return (
            text
            + " "
            + tr(
                "That prevents {cases} cases of epilepsy, or {dalys} DALYs, of which {early} "
                "cases would have begun by the end of year {years}.",
                cases=cases,
                dalys=dalys,
                early=early,
                years=years,
            )
        )
    return (
        text
        + " "
        + tr(
            "That prevents {cases} cases of epilepsy, of which {early} cases would have begun by "
            "the end of year {years}.",
            cases=cases,
            early=early,
            years=years,
        )
    )


def _afterwards(plan: Plan, row: Any) -> str:
    after = plan._settings.space["years_after"]
    then = trn(
        "{n} year later, in {date}, {state}",
        "{n} years later, in {date}, {state}",
        after,
        date=date(row["end_week"] + after * WEEKS_PER_YEAR),
        state=_state(row, "later"),
    )
    parts = plan.finalists()[row["strategy"]].programme
    kinds = {action.kind for one in parts for action in one.actions}
    if kept := [tr(words) for kind, words in _LASTING.items() if kind in kinds]:
        return tr("Later on, if the {kept} can be kept up: {then}", kept=in_words(kept), then=then)
    if row["rebound_years"] == 0:
        return tr(
            "After it stops: {then} In most runs taeniasis was not halved at its end.", then=then
        )
    return tr(
        "After it stops: {then} By then taeniasis has been back at half its usual level in "
        "{rebound} of runs.",
        then=then,
        rebound=whole_percent(row["rebound"]),
    )


def _range(row: Any, budget: float | None) -> str:
    def span(name: str, show: Callable[[Any], str]) -> str:
        return from_to(show(row[f"{name}_run_low"]), show(row[f"{name}_run_high"]))

    averted = span("carrier_years_averted", number)
    if "spent_run_low" not in row:
        return tr(
            "One village can fare better or worse. In 95% of single runs the programme averts "
            "{averted} carrier-years.",
            averted=averted,
        )
    least, most = amount(row["spent_run_low"]), amount(row["spent_run_high"])
    spent, unit = (
        least if least == most else from_to(least, most),
        recall("effort", row["effort_unit"]),
    )
    taeniasis = span("taeniasis_end", percent)
    text = tr(
        "One village can fare better or worse. In 95% of single runs the programme averts "
        "{averted} carrier-years, takes {spent} {unit}, and ends with taeniasis at {taeniasis}.",
        averted=averted,
        spent=spent,
        unit=unit,
        taeniasis=taeniasis,
    )
    if row["spent_run_high"] > (budget or math.inf):
        text += " " + tr("So keep a reserve, since it can go over the budget.")
    return text
