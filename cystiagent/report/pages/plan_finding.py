"""A plan's recommendation in plain words."""

import math
import statistics
from typing import Any

import pandas as pd

from cystiagent.formats.wording import in_words, number, percent, whole_percent, with_interval
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.report.pages.plan_tables import (
    amount,
    assumption,
    bought,
    effort_unit,
    own_years,
    why_it_loses,
)
from cystiagent.report.pages.plan_words import date, programme
from cystiagent.studies.planning.choice import MOST_OF
from cystiagent.studies.planning.goals import EFFECTS, Goal
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import PRICE

_NEAR = 0.1  # of the budget
_LASTING = {
    "latrines": "latrines",
    "corrals": "corrals",
    "inspect_meat": "meat inspection",
    "change": "changed conditions",
}


def finding(plan: Plan) -> list[str]:
    table, goal = plan.strategies(), Goal(**plan.settings["goal"])
    (row,) = table[table["recommended"]].to_dict("records")
    what = programme(plan.finalists()[row["strategy"]])
    paragraphs = [f"Recommendation: {what}", _reason(plan, table, goal, row)]
    if row["strategy"] != "none":
        paragraphs += [
            _purchases(plan, row),
            _achievement(plan, row),
            _afterwards(plan, row),
            _range(row, goal.budget),
        ]
    return [*paragraphs, *_sureness(plan)]


def _reason(plan: Plan, table: pd.DataFrame, goal: Goal, row: Any) -> str:
    unit, effect = effort_unit(plan), EFFECTS[goal.effect]
    within = "" if goal.budget is None else f" within the budget of {amount(goal.budget)} {unit}"
    tried = f"the strategies that were tried ({len(table) - 1:,})"
    if goal.target:
        asked = f"{goal.in_words} with a chance of at least {whole_percent(goal.probability)}"
        reason = f"Of {tried}, it is the cheapest{within} that {asked}."
        if not row["chosen"]:
            reason = f"No strategy{within} {asked}. This one comes nearest, or averts the most."
        reason += (
            f" Its chance is {with_interval(row, 'reached', whole_percent)}, where the brackets "
            "hold a 95% confidence interval."
        )
        if row["reached_low"] < goal.probability <= row["reached_high"]:
            reason += " That is too near the limit to be sure; more final runs would settle it."
    elif goal.budget is not None:
        reason = f"Of {tried}, it averts the most {effect}{within}."
    else:
        reason = (
            f"Of {tried}, it is the cheapest that averts at least {whole_percent(MOST_OF)} as many "
            f"{effect} as the strongest. Give a budget or a target for a choice that suits you."
        )
    if row["strategy"] == "none":
        least = table.query("strategy != 'none'")["spent"].min()
        return f"Why: {reason} The cheapest programme takes {amount(least)} {unit}."
    return f"Why: {reason}{_tied(table, goal, row)}{_near_miss(table, goal, row)}"


def _tied(table: pd.DataFrame, goal: Goal, row: Any) -> str:
    """The cheapest strategy of the same effect."""
    tied = table[table["strategy"].isin(str(row["tied_with"]).split())]
    for other in tied[
        tied["spent"] <= (math.inf if goal.budget is None else goal.budget)
    ].itertuples():
        return (
            f" These runs cannot tell it apart from {_named(other.description)}, which has about "
            f"the same effect and takes {amount(other.spent)}."
        )
    return ""


def _near_miss(table: pd.DataFrame, goal: Goal, row: Any) -> str:
    """A better strategy that is only just over the budget."""
    if goal.budget is None or goal.target:
        return ""
    effect = f"{goal.effect}_averted"
    near = table["spent"].between(goal.budget, (1 + _NEAR) * goal.budget) & table["finalist"]
    better = table[near & (table[f"{effect}_low"] > row[f"{effect}_high"])]
    for other in better.nlargest(1, effect).to_dict("records"):
        return (
            f" A budget of {amount(other['spent'])} would buy {_named(other['description'])}, "
            f"which averts {number(other[effect])} against {number(row[effect])}."
        )
    return ""


def _named(description: Any) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{description}\N{RIGHT DOUBLE QUOTATION MARK}"


def _purchases(plan: Plan, row: Any) -> str:
    text = f"What it takes: {amount(row['spent'])} {effort_unit(plan)} in all, on average."
    years = {year["year"]: bought(year) for year in own_years(plan).to_dict("records")}
    if not (active := [year for year, things in years.items() if things]):
        return text
    span = range(active[0], active[-1] + 1)
    listed = [
        in_words([years[year].get(what, "0") for year in span]) + f" {what}"
        for what in dict.fromkeys(what for things in years.values() for what in things)
    ]
    when = f"In years {span[0]} to {span[-1]}, in turn," if span[1:] else f"In year {span[0]},"
    return f"{text} {when} plan for {'; '.join(listed)}."


def _state(row: Any, moment: str) -> str:
    """Prevalences and the chance of no transmission, each beside that without the programme."""
    chance = f"the chance of no transmission is {whole_percent(row[f'eliminated_{moment}'])}"
    if f"taeniasis_{moment}" not in row:
        return f"{chance}."
    return (
        f"{percent(row[f'taeniasis_{moment}'])} of people carry a tapeworm, against "
        f"{percent(row[f'baseline_taeniasis_{moment}'])} without the programme. "
        f"{percent(row[f'pig_cysticercosis_{moment}'])} of pigs have cysts, against "
        f"{percent(row[f'baseline_pig_cysticercosis_{moment}'])}. In that week {chance}, against "
        f"{whole_percent(row[f'baseline_eliminated_{moment}'])}."
    )


def _achievement(plan: Plan, row: Any) -> str:
    years = plan.settings["weeks"] // WEEKS_PER_YEAR
    text = (
        f"What it achieves, on average: In {date(row['end_week'])}, after any last round, "
        f"{_state(row, 'end')} Over years 1 to {years} it averts "
        f"{number(row['pig_infections_averted'])} pig infections, and "
        f"{number(row['carrier_years_averted'])} carrier-years "
        f"({whole_percent(row['carrier_years_averted_share'])} of all carrier-years). A "
        "carrier-year is one person with a tapeworm for one year."
    )
    if "epilepsy_cases_averted" in row:
        by_cases = plan.settings.get("burden_method") == "cases"
        dalys = row.get("epilepsy_dalys_averted") if by_cases else None
        text += (
            f" That prevents {number(row['epilepsy_cases_averted'], 2)} cases of epilepsy"
            + (f", or {number(dalys, 2)} DALYs" if dalys is not None else "")
            + f", of which {number(own_years(plan)['epilepsy_averted'].sum(), 2)} cases would have "
            f"begun by the end of year {years}."
        )
    return text


def _afterwards(plan: Plan, row: Any) -> str:
    after = plan.settings["space"]["years_after"]
    then = (
        f"{after} year{'s' * (after > 1)} later, in "
        f"{date(row['end_week'] + after * WEEKS_PER_YEAR)}, {_state(row, 'later')}"
    )
    parts = plan.finalists()[row["strategy"]].programme
    kinds = {action.kind for one in parts for action in one.actions}
    if kept := [words for kind, words in _LASTING.items() if kind in kinds]:
        return f"Later on, if the {in_words(kept)} can be kept up: {then}"
    if row["rebound_years"] == 0:
        return f"After it stops: {then} In most runs taeniasis was not halved at its end."
    return (
        f"After it stops: {then} By then taeniasis has been back at half its usual level in "
        f"{whole_percent(row['rebound'])} of runs."
    )


def _range(row: Any, budget: float | None) -> str:
    text = (
        "One village can fare better or worse. In 95% of single runs the programme averts "
        f"{number(row['carrier_years_averted_run_low'])} to "
        f"{number(row['carrier_years_averted_run_high'])} carrier-years"
    )
    if "spent_run_low" in row:
        taken = dict.fromkeys(amount(row[f"spent_run_{end}"]) for end in ("low", "high"))
        text += (
            f", takes {' to '.join(taken)} "
            f"{row['effort_unit']}, and ends with taeniasis at "
            f"{percent(row['taeniasis_end_run_low'])} to {percent(row['taeniasis_end_run_high'])}"
        )
        if row["spent_run_high"] > (budget or math.inf):
            text += ". So keep a reserve, since it can go over the budget"
    return f"{text}."


def _sureness(plan: Plan) -> list[str]:
    checks = plan.robustness().to_dict("records")
    if not checks:
        return []
    described = plan.strategies().set_index("strategy")["description"]
    sentences = []
    for row in (one for one in checks if one["check"] != PRICE):
        if row["survives"] == "no":
            sentences.append(
                f"If {assumption(plan, row)}, {_named(described[row['winner']])} would be chosen, "
                f"because {why_it_loses(plan, row)}."
            )
        else:
            sentences.append(
                f"It {'nearly ' * (row['survives'] == 'nearly')}holds if {assumption(plan, row)}."
            )
    prices = [one for one in checks if one["check"] == PRICE]
    lost = [one for one in prices if one["survives"] == "no"]
    what = "price" if plan.settings["currency"] else "weight of a dose, test or visit"
    if lost:
        winner = statistics.mode(one["winner"] for one in lost)
        sentences.append(
            f"When each {what} is halved or doubled in turn, another strategy wins in {len(lost)} "
            f"of {len(prices)} cases, most often {_named(described[winner])}."
        )
    elif prices:
        sentences.append(f"No other is clearly better when any one {what} is halved or doubled.")
    return ["How sure is the choice? " + " ".join(sentences)]
