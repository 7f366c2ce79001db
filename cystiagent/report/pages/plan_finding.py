"""A plan's answer in plain words, and its table of the strategies worth considering."""

import math
from typing import Any

import pandas as pd

from cystiagent.formats.wording import in_words, interval, number, whole_percent, with_interval
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.studies.planning.goals import EFFECTS, Goal
from cystiagent.studies.planning.result import Plan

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
    table, goal = plan.strategies(), Goal(**plan.settings["goal"])
    line = table[table["on_frontier"] & (table["strategy"] != "none")].to_dict("records")
    affordable = table[table["effort"] <= (math.inf if goal.budget is None else goal.budget)]
    within = "" if goal.budget is None else f" for an effort of at most {number(goal.budget)}"
    if goal.target:
        sentences = _reaching_target(plan, affordable, goal, within)
    elif goal.budget is not None:
        (row,) = table[table["chosen"]].to_dict("records")
        sentences = [f"The best strategy{within}: {_describe(plan, row)}{_tied(row, affordable)}"]
    else:
        sentences = [f"The best return on effort: {_describe(plan, row)}" for row in line[:-1][:1]]
        sentences += [
            f"The largest effect: {_describe(plan, row)}{_tied(row, table)}" for row in line[-1:]
        ]
    anyway = table.loc[table["strategy"] == "none", "eliminated_end"].item()
    return [
        *sentences,
        *_value_for_money(plan, table),
        f"Without intervention, the chance of no transmission is {whole_percent(anyway)}. A "
        "carrier-year is one person with a tapeworm for one year. Strategies tried: "
        f"{len(table) - 1}. Those that avert the most {EFFECTS[goal.effect]} for their effort are "
        "below.",
    ]


def _reaching_target(plan: Plan, affordable: pd.DataFrame, goal: Goal, within: str) -> list[str]:
    asked = f"{goal.in_words} with a chance of at least {whole_percent(goal.probability)}"
    chosen = affordable[affordable["chosen"]]
    if len(chosen):
        row, opening = chosen.iloc[0], f"The cheapest strategy{within} that {asked}:"
    else:
        row = affordable.loc[affordable.query("finalist")["reached"].idxmax()]
        opening = f"No strategy{within} {asked}. The nearest:"
    sentence = (
        f"{opening} {_describe(plan, row, elimination=False)} Its chance of reaching the target is "
        f"{with_interval(row, 'reached', whole_percent)}."
    )
    if row["reached_low"] < goal.probability <= row["reached_high"]:
        sentence += " That is too near the limit to be sure; more final runs would settle it."
    close = (affordable["effort_low"] <= row["effort_high"]) & (
        affordable["reached_high"] >= goal.probability
    )
    return [sentence + _cannot_be_told(affordable[close & (affordable.index != row.name)])]


def _tied(row: Any, among: pd.DataFrame) -> str:
    return _cannot_be_told(among[among["strategy"].isin(str(row["tied_with"]).split())])


def _cannot_be_told(rows: pd.DataFrame) -> str:
    """The rows are in order of effort, so the cheapest are named."""
    named = [
        f"{row.strategy} (effort {number(row.effort)})"
        for row in rows.head(_MOST_NAMED).itertuples()
    ]
    named += [f"{len(rows) - _MOST_NAMED} more"] * (len(rows) > _MOST_NAMED)
    return f" These runs cannot tell it apart from {in_words(named)}." if named else ""


def _value_for_money(plan: Plan, table: pd.DataFrame) -> list[str]:
    if "net_cost" not in table:
        return []
    money, cheapest = plan.settings["currency"], table.loc[table["net_cost"].idxmin()]
    if cheapest["net_cost"] < 0:
        return [
            f"Counting the losses that it averts, {cheapest['strategy']} saves "
            f"{number(-cheapest['net_cost'])} {money} and averts "
            f"{number(cheapest['dalys_averted'])} DALYs, on the assumptions below."
        ]
    return [
        "No strategy saves money. The cheapest DALYs cost "
        f"{number(row.extra_cost_per_extra_daly)} {money} "
        f"each, with {row.strategy}, on the assumptions below."
        for row in table.dropna(subset="extra_cost_per_extra_daly")
        .nsmallest(1, "extra_cost_per_extra_daly")
        .itertuples()
    ]


def _describe(plan: Plan, row: Any, elimination: bool = True) -> str:
    what = row["description"][0].lower() + row["description"][1:]
    if row["strategy"] == "none":
        least = plan.strategies().query("strategy != 'none'")["effort"].min()
        return f"{what}. The cheapest programme takes {number(least)} {effort_unit(plan)}."
    uncounted = row["tests"] and not plan.settings["currency"]
    tests = f" (and {number(row['tests'])} tests, which are not counted)" if uncounted else ""
    ending = f" The chance of no transmission at its end is {whole_percent(row['eliminated_end'])}."
    return (
        f"{what}. It takes {number(row['effort'])} {effort_unit(plan)}{tests}. Over "
        f"{plan.settings['weeks'] // WEEKS_PER_YEAR} years it averts "
        f"{number(row['carrier_years_averted'])} "
        f"carrier-years ({whole_percent(row['carrier_years_averted_share'])}) and "
        f"{number(row['pig_infections_averted'])} pig infections.{ending * elimination}"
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
