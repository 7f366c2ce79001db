"""The tables of a plan's report."""

import math
from typing import Any

import pandas as pd

from cystiagent.formats.wording import (
    MISSING,
    capital,
    interval,
    number,
    percent,
    whole_percent,
    with_interval,
)
from cystiagent.studies.planning.goals import EFFECTS, Goal
from cystiagent.studies.planning.prices import UNITS
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import BIOLOGY, PARTICIPATION

STAR = "\N{BLACK STAR}"
BRACKETS = (
    f"{STAR} marks the recommendation. Figures are means over runs, and brackets hold the 95% "
    "confidence interval of the mean."
)
FIRST_ROUND = " An asterisk marks figures from the first round of runs, which luck may flatter."
_OTHER_BIOLOGY = {
    "paper": "the model's published rules (the paper's biology) are the true ones",
    "field": "the rules fitted to field data (the field biology) are the true ones",
}
_SURVIVES = {"yes": "Yes", "nearly": "Nearly: the difference is small", "no": "No"}


def effort_unit(plan: Plan) -> str:
    return str(plan.strategies()["effort_unit"].iloc[0])


def amount(value: float) -> str:
    """Whole things are bought, so a mean of 10 or more needs no decimals."""
    return f"{value:,.0f}" if value >= 10 else number(value, 2)


def shortlist(plan: Plan) -> pd.DataFrame:
    """The frontier and the recommendation, numbered by rising effort. Doing nothing is 0."""
    table = plan.strategies()
    listed = table["on_frontier"] | table["recommended"] | (table["strategy"] == "none")
    return table[listed].reset_index(drop=True)


def marked(text: object, row: Any) -> str:
    return f"{STAR} " * bool(row["recommended"]) + str(text) + "*" * (not row["finalist"])


def first_round_note(rows: pd.DataFrame) -> str:
    return "" if rows["finalist"].all() else FIRST_ROUND


def effect_cells(plan: Plan, rows: pd.DataFrame, short: bool = False) -> pd.DataFrame:
    """With `short`, strategies go by the names of their files."""
    chosen = plan.settings["goal"]["effect"]
    effects = dict.fromkeys([chosen, "carrier_years", "pig_infections", "epilepsy_cases"])
    shown = [one for one in effects if f"{one}_averted" in rows][: 2 if short else None]
    return pd.DataFrame(
        {
            "No.": marked(place, row),
            "Strategy": row["strategy" if short else "description"],
            capital(effort_unit(plan)): amount(row["spent"]),
            **{
                f"{capital(EFFECTS[one])} averted": with_interval(row, f"{one}_averted")
                for one in shown
            },
        }
        | (
            {"Chance of the target": with_interval(row, "reached", whole_percent)}
            if "reached" in row
            else {}
        )
        for place, row in enumerate(rows.to_dict("records"))
    )


def aftermath_cells(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    after = plan.settings["space"]["years_after"]

    def years(value: float) -> str:
        return f"over {after}" if math.isinf(value) else f"{value:.1f}"

    return pd.DataFrame(
        {
            "No.": marked(place, row),
            "Ends in week": row["end_week"],
            "No transmission then": with_interval(row, "eliminated_end", whole_percent),
            f"And {after} years later": with_interval(row, "eliminated_later", whole_percent),
            f"Rebounds within {after} years": whole_percent(row["rebound"]),
            "Years to rebound": interval(
                row["rebound_years"], row["rebound_years_low"], row["rebound_years_high"], years
            ),
            **{name.capitalize(): amount(row[name]) for name in ("doses", "tests", "visits")},
        }
        for place, row in enumerate(rows.to_dict("records"))
    )


def tie_cells(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "No.": marked(place, row),
            "File in finalists/": f"{row['strategy']}.toml" if row["finalist"] else MISSING,
            "Cannot be told from": row["tied_with"].replace(" ", ", ")
            if isinstance(row["tied_with"], str)
            else MISSING,
        }
        for place, row in enumerate(rows.to_dict("records"))
    )


def own_years(plan: Plan) -> pd.DataFrame:
    """The recommendation's yearly figures. A plan of format 1 has none."""
    yearly = plan.yearly()
    return yearly[yearly["strategy"] == plan.recommendation()] if len(yearly) else yearly


def bought(year: Any) -> dict[str, str]:
    """Means, rounded up to whole things."""
    means = {unit.words: year.get(unit.outcome, 0) for unit in UNITS.values()}
    return {what: f"{math.ceil(mean):,}" for what, mean in means.items() if mean > 0}


def yearly_cells(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Year": year["year"],
            "People with a tapeworm": percent(year["taeniasis"]),
            "Pigs with cysts": percent(year["pig_cysticercosis"]),
            "New cases of epilepsy": number(year["epilepsy_cases"], 2),
            "Cases averted": number(year["epilepsy_averted"], 2),
            "No transmission at its end": whole_percent(year["eliminated"]),
        }
        for year in own_years(plan).to_dict("records")
    )


def purchase_cells(plan: Plan) -> pd.DataFrame:
    money = plan.settings["currency"]
    rows = [
        {"Year": year["year"], **{what.capitalize(): n for what, n in bought(year).items()}}
        | ({f"Cost ({money})": amount(year["spent"])} if money else {})
        for year in own_years(plan).to_dict("records")
        if bought(year)
    ]
    return pd.DataFrame(rows).fillna("0")


def assumption(plan: Plan, row: Any) -> str:
    """What a check assumes, as a clause."""
    if row["check"] == BIOLOGY:
        return _OTHER_BIOLOGY[row["subject"]]
    if row["check"] == PARTICIPATION:
        return "a fifth fewer take part"
    cost = "cost" if plan.settings["currency"] else "count"
    return (
        f"{UNITS[row['subject']].words} {cost} {'half' if row['factor'] < 1 else 'twice'} as much"
    )


def why_it_loses(plan: Plan, row: Any) -> str:
    effect = EFFECTS[Goal(**plan.settings["goal"]).effect]
    match row["problem"]:
        case "over budget":
            taken = f"{amount(row['spent'])} {effort_unit(plan)}"
            return f"the recommendation would take {taken}, over the budget"
        case "misses the target":
            return (
                f"it reaches the target in {whole_percent(row['winner_reached'])} of runs, against "
                f"{whole_percent(row['reached'])}"
            )
        case "averts less":
            theirs, ours = number(row["winner_effect"]), number(row["effect"])
            return f"it averts {theirs} {effect}, against {ours}"
    return f"it is enough, and takes {amount(row['winner_spent'])} against {amount(row['spent'])}"


def robustness_cells(plan: Plan) -> pd.DataFrame:
    described = plan.strategies().set_index("strategy")["description"]
    return pd.DataFrame(
        {
            "If": assumption(plan, row),
            "Does it hold?": _SURVIVES[row["survives"]],
            "What would win": described[row["winner"]]
            if row["winner"] != plan.recommendation()
            else MISSING,
            "Why": capital(why_it_loses(plan, row)) if row["survives"] == "no" else MISSING,
        }
        for row in plan.robustness().to_dict("records")
    )
