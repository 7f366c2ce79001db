"""A plan's answer in plain words, and its table of the strategies worth considering."""

import math
from typing import Any

import pandas as pd

from cystiagent.planning.goals import EFFECTS, Goal
from cystiagent.planning.result import Plan
from cystiagent.wording import in_words, interval, number, whole_percent, with_interval

_MOST_NAMED = 3


def effort_unit(plan: Plan) -> str:
    return plan.settings["currency"] or "doses and visits"


def shortlist(plan: Plan) -> pd.DataFrame:
    """The frontier and the choice, numbered by rising effort. Doing nothing is 0."""
    table = plan.strategies()
    return table[
        table["on_frontier"] | table["chosen"] | (table["strategy"] == "none")
    ].reset_index(drop=True)


def finding(plan: Plan) -> list[str]:
    table, goal, unit = plan.strategies(), Goal(**plan.settings["goal"]), effort_unit(plan)
    line = table[table["on_frontier"] & (table["strategy"] != "none")].to_dict("records")
    sentences = list(_answer(plan, table, goal))
    sentences.append(
        f"Of {len(table) - 1} strategies, {len(line)} avert the most {EFFECTS[goal.effect]} for "
        "their "
        f"effort ({unit}). A carrier-year is one person with a tapeworm for one year."
    )
    if line and not sentences[1:]:
        sentences.append(f"The most for each unit of effort: {_describe(plan, line[0])}")
        sentences += [f"The largest effect: {_describe(plan, row)}" for row in line[1:][-1:]]
    return sentences


def _answer(plan: Plan, table: pd.DataFrame, goal: Goal) -> list[str]:
    within = "" if goal.budget is None else f" within {number(goal.budget)} {effort_unit(plan)}"
    affordable = table[table["effort"] <= (math.inf if goal.budget is None else goal.budget)]
    chosen = table[table["chosen"]].to_dict("records")
    if not goal.target:
        return [one for row in chosen for one in _within_budget(plan, row, affordable, within)]
    asked = f"{goal.in_words} with a chance of at least {whole_percent(goal.probability)}"
    if not chosen:
        best = affordable.loc[affordable["reached"].idxmax()]
        return [
            f"No strategy{within} {asked}. The nearest, with "
            f"{with_interval(best, 'reached', whole_percent)}: " + _describe(plan, best)
        ]
    (row,) = chosen
    sentences = [
        f"The cheapest strategy{within} that {asked}: {_describe(plan, row)} "
        f"Its chance of reaching the target is {with_interval(row, 'reached', whole_percent)}."
    ]
    if row["reached_low"] < goal.probability:
        sentences.append("That is too near the limit to be sure. More final runs would settle it.")
    close = affordable.query(
        f"effort_low <= {row['effort_high']} and reached_high >= {goal.probability} and not chosen"
    )
    return sentences + _cannot_be_told(close["strategy"].tolist())


def _within_budget(plan: Plan, row: Any, affordable: pd.DataFrame, within: str) -> list[str]:
    tied = str(row["tied_with"]).split()
    return [
        f"The best strategy{within}: {_describe(plan, row)}",
        *_cannot_be_told([name for name in affordable["strategy"] if name in tied]),
    ]


def _cannot_be_told(names: list[str]) -> list[str]:
    named = names[:_MOST_NAMED] + [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    return [f"These runs cannot tell it apart from {in_words(named)}."] if names else []


def _describe(plan: Plan, row: Any) -> str:
    what = row["description"][0].lower() + row["description"][1:]
    if row["strategy"] == "none":
        return f"{what}."
    years = plan.settings["weeks"] // 52
    uncounted = row["tests"] and not plan.settings["currency"]
    tests = f" (and {number(row['tests'])} tests, which are not counted)" if uncounted else ""
    return (
        f"{what}. It takes {number(row['effort'])} {effort_unit(plan)}{tests}, and over {years} "
        "years "
        "averts "
        f"{number(row['carrier_years_averted'])} carrier-years "
        f"({whole_percent(row['carrier_years_averted_share'])}) "
        f"and {number(row['pig_infections_averted'])} pig infections. The chance that no "
        "transmission is "
        f"left at its end is {whole_percent(row['eliminated_end'])}."
    )


def effect_cells(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "No.": place,
            "Strategy": row["description"],
            f"Effort ({effort_unit(plan)})": number(row["effort"]),
            "Carrier-years averted": with_interval(row, "carrier_years_averted"),
            "Pig infections averted": with_interval(row, "pig_infections_averted"),
            "Eliminated at its end": with_interval(row, "eliminated_end", whole_percent),
        }
        for place, row in enumerate(rows.to_dict("records"))
    )


def aftermath_cells(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    after = plan.settings["space"]["years_after"]

    def years(value: float) -> str:
        return f"over {after}" if math.isinf(value) else f"{value:.1f}"

    return pd.DataFrame(
        {
            "No.": place,
            f"Eliminated {after} years after": with_interval(
                row, "eliminated_later", whole_percent
            ),
            f"Rebounds within {after} years": whole_percent(row["rebound"]),
            "Years to rebound": interval(
                row["rebound_years"], row["rebound_years_low"], row["rebound_years_high"], years
            ),
            **{
                name.capitalize(): with_interval(row, name) for name in ("doses", "tests", "visits")
            },
        }
        for place, row in enumerate(rows.to_dict("records"))
    )
