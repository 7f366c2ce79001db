"""Why a plan recommends what it does, and how sure that is."""

import math
import statistics
from typing import Any

import pandas as pd

from cystiagent.formats.wording import (
    number,
    whole_percent,
    with_interval,
)
from cystiagent.locale.language import tr
from cystiagent.model.goals import EFFECTS, Goal
from cystiagent.report.pages.plan.tables import (
    amount,
    assumption,
    described,
    effort_unit,
    why_it_loses,
    why_not_checked,
)
from cystiagent.report.words import quoted
from cystiagent.studies.planning.choice import MOST_OF
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import NOT_MADE, PRICE

_NEAR = 0.1  # of the budget


def why(plan: Plan, table: pd.DataFrame, goal: Goal, row: Any) -> str:
    reason = [_criterion(goal, row["chosen"], len(table) - 1, effort_unit(plan))]
    if goal.target:
        chance = with_interval(row, "reached", whole_percent)
        reason.append(
            tr(
                "Its chance is {chance}, where the brackets hold a 95% confidence interval.",
                chance=chance,
            )
        )
        if row["reached_low"] < goal.probability <= row["reached_high"]:
            reason.append(
                tr("That is too near the limit to be sure; more final runs would settle it.")
            )
    if row["strategy"] == "none":
        least = table.query("strategy != 'none'")["spent"].min()
        reason.append(
            tr(
                "The cheapest programme takes {least} {unit}.",
                least=amount(least),
                unit=effort_unit(plan),
            )
        )
    else:
        reason += filter(None, [_tied(table, goal, row), _near_miss(table, goal, row)])
    return tr("Why: {reason}", reason=" ".join(reason))


def _criterion(goal: Goal, met: bool, tried: int, unit: str) -> str:
    effect, budget = tr(EFFECTS[goal.effect]), None if goal.budget is None else amount(goal.budget)
    if goal.target:
        reaches, chance = goal.in_words, whole_percent(goal.probability)
        if met and budget:
            return tr(
                "Of the strategies that were tried ({tried:,}), it is the cheapest within the "
                "budget of {budget} {unit} that {reaches} with a chance of at least {chance}.",
                tried=tried,
                budget=budget,
                unit=unit,
                reaches=reaches,
                chance=chance,
            )
        if met:
            return tr(
                "Of the strategies that were tried ({tried:,}), it is the cheapest that {reaches} "
                "with a chance of at least {chance}.",
                tried=tried,
                reaches=reaches,
                chance=chance,
            )
        if budget:
            return tr(
                "No strategy within the budget of {budget} {unit} {reaches} with a chance of at "
                "least {chance}. This one comes nearest, or averts the most.",
                budget=budget,
                unit=unit,
                reaches=reaches,
                chance=chance,
            )
        return tr(
            "No strategy {reaches} with a chance of at least {chance}. This one comes nearest, or "
            "averts the most.",
            reaches=reaches,
            chance=chance,
        )
    if budget:
        return tr(
            "Of the strategies that were tried ({tried:,}), it averts the most {effect} within "
            "the budget of {budget} {unit}.",
            tried=tried,
            effect=effect,
            budget=budget,
            unit=unit,
        )
    share = whole_percent(MOST_OF)
    return tr(
        "Of the strategies that were tried ({tried:,}), it is the cheapest that averts at least "
        "{share} as many {effect} as the strongest. Give a budget or a target for a choice that "
        "suits you.",
        tried=tried,
        share=share,
        effect=effect,
    )


def _tied(table: pd.DataFrame, goal: Goal, row: Any) -> str:
    """The cheapest strategy of the same effect."""
    tied = table[table["strategy"].isin(str(row["tied_with"]).split())]
    for other in tied[
        tied["spent"] <= (math.inf if goal.budget is None else goal.budget)
    ].itertuples():
        return tr(
            "These runs cannot tell it apart from {strategy}, which has about the same effect and "
            "takes {spent}.",
            strategy=_named(other.description),
            spent=amount(other.spent),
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
        theirs, ours = number(other[effect]), number(row[effect])
        return tr(
            "A budget of {spent} would buy {strategy}, which averts {theirs} against {ours}.",
            spent=amount(other["spent"]),
            strategy=_named(other["description"]),
            theirs=theirs,
            ours=ours,
        )
    return ""


def _named(description: Any) -> str:
    return quoted(described(description))


def sureness(plan: Plan) -> list[str]:
    checks = plan.robustness().to_dict("records")
    if not checks:
        return []
    descriptions = plan.strategies().set_index("strategy")["description"]
    sentences = [tr("How sure is the choice?")]
    for row in (one for one in checks if one["check"] != PRICE):
        assumed = assumption(plan, row)
        if row["survives"] == "no":
            winner, reason = _named(descriptions[row["winner"]]), why_it_loses(plan, row)
            sentences.append(
                tr(
                    "If {assumed}, {winner} would be chosen, because {reason}.",
                    assumed=assumed,
                    winner=winner,
                    reason=reason,
                )
            )
        elif row["survives"] == NOT_MADE:
            sentences.append(
                tr(
                    "The check under the other biology was not made, because {reason}.",
                    reason=why_not_checked(row),
                )
            )
        elif row["survives"] == "nearly":
            sentences.append(tr("It nearly holds if {assumed}.", assumed=assumed))
        else:
            sentences.append(tr("It holds if {assumed}.", assumed=assumed))
    prices = [one for one in checks if one["check"] == PRICE]
    lost = [one for one in prices if one["survives"] == "no"]
    if lost:
        winner = _named(descriptions[statistics.mode(one["winner"] for one in lost)])
        sentences.append(
            tr(
                "When each price is halved or doubled in turn, another strategy wins in {lost} of "
                "{prices} cases, most often {winner}.",
                lost=len(lost),
                prices=len(prices),
                winner=winner,
            )
            if plan._settings.currency
            else tr(
                "When each weight of a dose, test or visit is halved or doubled in turn, another "
                "strategy wins in {lost} of {prices} cases, most often {winner}.",
                lost=len(lost),
                prices=len(prices),
                winner=winner,
            )
        )
    elif prices:
        sentences.append(
            tr("No other is clearly better when any one price is halved or doubled.")
            if plan._settings.currency
            else tr(
                "No other is clearly better when any one weight of a dose, test or visit is "
                "halved or doubled."
            )
        )
    return [" ".join(sentences)]
