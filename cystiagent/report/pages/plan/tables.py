"""The tables of a plan's report."""

import math
from typing import Any

import pandas as pd

from cystiagent.formats.wording import (
    MISSING,
    capital,
    number,
    percent,
    whole_percent,
    with_interval,
)
from cystiagent.locale.language import grouped, mark, tr, trn
from cystiagent.locale.recall import recall
from cystiagent.model.goals import AVERTED, EFFECTS
from cystiagent.studies.planning.prices import UNITS
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import BIOLOGY, NOT_MADE, PARTICIPATION

STAR = "\N{BLACK STAR}"
_OTHER_BIOLOGY = {
    "paper": mark("the model's published rules (the paper's biology) are the true ones"),
    "field": mark("the rules fitted to field data (the field biology) are the true ones"),
}
_SURVIVES = {
    "yes": mark("Yes"),
    "nearly": mark("Nearly: the difference is small"),
    "no": mark("No"),
    NOT_MADE: mark("Not checked"),
}


def brackets() -> str:
    return tr(
        "{star} marks the recommendation. Figures are means over runs, and brackets hold the 95% "
        "confidence interval of the mean.",
        star=STAR,
    )


def effort_unit(plan: Plan) -> str:
    return recall("effort", str(plan.strategies()["effort_unit"].iloc[0]))


def described(description: Any) -> str:
    return recall("strategy", str(description))


def amount(value: float) -> str:
    """Whole things are bought, so a mean of 10 or more needs no decimals."""
    return grouped(f"{value:,.0f}") if value >= 10 else number(value, 2)


def shortlist(plan: Plan) -> pd.DataFrame:
    """The frontier and the recommendation, numbered by rising effort. Doing nothing is 0."""
    table = plan.strategies()
    listed = table["on_frontier"] | table["recommended"] | (table["strategy"] == "none")
    return table[listed].reset_index(drop=True)


def marked(text: object, row: Any) -> str:
    return f"{STAR} " * bool(row["recommended"]) + str(text) + "*" * (not row["finalist"])


def first_round_note(rows: pd.DataFrame) -> str:
    if rows["finalist"].all():
        return ""
    return " " + tr(
        "An asterisk marks figures from the first round of runs, which luck may flatter."
    )


def effect_cells(plan: Plan, rows: pd.DataFrame, short: bool = False) -> pd.DataFrame:
    """With `short`, strategies go by the names of their files."""
    chosen = plan._settings.goal.effect
    effects = dict.fromkeys([chosen, "carrier_years", "pig_infections", "epilepsy_cases"])
    shown = [one for one in effects if f"{one}_averted" in rows][: 2 if short else None]
    return pd.DataFrame(
        {
            tr("No."): marked(place, row),
            tr("Strategy"): row["strategy"] if short else described(row["description"]),
            capital(effort_unit(plan)): amount(row["spent"]),
            **{tr(AVERTED[one]): with_interval(row, f"{one}_averted") for one in shown},
        }
        | (
            {tr("Chance of the target"): with_interval(row, "reached", whole_percent)}
            if "reached" in row
            else {}
        )
        for place, row in enumerate(rows.to_dict("records"))
    )


def aftermath_cells(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    after = plan._settings.space["years_after"]

    def years(value: float) -> str:
        return tr("over {after}", after=after) if math.isinf(value) else f"{value:.1f}"

    return pd.DataFrame(
        {
            tr("No."): marked(place, row),
            tr("Ends in week"): row["end_week"],
            tr("No transmission then"): with_interval(row, "eliminated_end", whole_percent),
            trn("And {n} year later", "And {n} years later", after): with_interval(
                row, "eliminated_later", whole_percent
            ),
            trn("Rebounds within {n} year", "Rebounds within {n} years", after): whole_percent(
                row["rebound"]
            ),
            tr("Years to rebound"): with_interval(row, "rebound_years", years),
            tr("Doses"): amount(row["doses"]),
            tr("Tests"): amount(row["tests"]),
            tr("Visits"): amount(row["visits"]),
        }
        for place, row in enumerate(rows.to_dict("records"))
    )


def tie_cells(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            tr("No."): marked(place, row),
            tr("File in finalists/"): f"{row['strategy']}.toml" if row["finalist"] else MISSING,
            tr("Cannot be told from"): row["tied_with"].replace(" ", ", ")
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
    means = {tr(unit.words): year.get(unit.outcome, 0) for unit in UNITS.values()}
    return {what: number(math.ceil(mean)) for what, mean in means.items() if mean > 0}


def yearly_cells(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            tr("Year"): year["year"],
            tr("People with a tapeworm"): percent(year["taeniasis"]),
            tr("Pigs with cysts"): percent(year["pig_cysticercosis"]),
            tr("New cases of epilepsy"): number(year["epilepsy_cases"], 2),
            tr("Cases averted"): number(year["epilepsy_averted"], 2),
            tr("No transmission at its end"): whole_percent(year["eliminated"]),
        }
        for year in own_years(plan).to_dict("records")
    )


def purchase_cells(plan: Plan) -> pd.DataFrame:
    money = plan._settings.currency
    rows = [
        {tr("Year"): year["year"], **{capital(what): n for what, n in bought(year).items()}}
        | ({tr("Cost ({money})", money=money): amount(year["spent"])} if money else {})
        for year in own_years(plan).to_dict("records")
        if bought(year)
    ]
    return pd.DataFrame(rows).fillna("0")


def assumption(plan: Plan, row: Any) -> str:
    """What a check assumes, as a clause."""
    if row["check"] == BIOLOGY:
        return tr(_OTHER_BIOLOGY[row["subject"]])
    if row["check"] == PARTICIPATION:
        return tr("a fifth fewer take part")
    things, less = tr(UNITS[row["subject"]].words), row["factor"] < 1
    if plan._settings.currency:
        return (
            tr("{things} cost half as much", things=things)
            if less
            else tr("{things} cost twice as much", things=things)
        )
    return (
        tr("{things} count half as much", things=things)
        if less
        else tr("{things} count twice as much", things=things)
    )


def why_it_loses(plan: Plan, row: Any) -> str:
    effect = tr(EFFECTS[plan._settings.goal.effect])
    match row["problem"]:
        case "over budget":
            return tr(
                "the recommendation would take {spent} {unit}, over the budget",
                spent=amount(row["spent"]),
                unit=effort_unit(plan),
            )
        case "misses the target":
            return tr(
                "it reaches the target in {winner_reached} of runs, against {reached}",
                winner_reached=whole_percent(row["winner_reached"]),
                reached=whole_percent(row["reached"]),
            )
        case "averts less":
            theirs, ours = number(row["winner_effect"]), number(row["effect"])
            return tr(
                "it averts {theirs} {effect}, against {ours}",
                theirs=theirs,
                effect=effect,
                ours=ours,
            )
    return tr(
        "it is enough, and takes {winner_spent} against {spent}",
        winner_spent=amount(row["winner_spent"]),
        spent=amount(row["spent"]),
    )


def why_not_checked(row: Any) -> str:
    if pd.isna(row["taeniasis_fitted"]):
        return tr("people or pigs here have no infection to fit it to")
    return tr(
        "it could not be fitted to this village: it gave {people} taeniasis and {pigs} pig "
        "cysticercosis, against {people_wanted} and {pigs_wanted}",
        people=percent(row["taeniasis_fitted"], 2),
        pigs=percent(row["pig_cysticercosis_fitted"], 2),
        people_wanted=percent(row["taeniasis_wanted"], 2),
        pigs_wanted=percent(row["pig_cysticercosis_wanted"], 2),
    )


def robustness_cells(plan: Plan) -> pd.DataFrame:
    descriptions = plan.strategies().set_index("strategy")["description"]
    rows = []
    for row in plan.robustness().to_dict("records"):
        winner = why = MISSING
        if row["survives"] == NOT_MADE:
            why = capital(why_not_checked(row))
        elif row["winner"] != plan.recommendation():
            winner = described(descriptions[row["winner"]])
        if row["survives"] == "no":
            why = capital(why_it_loses(plan, row))
        rows.append(
            {
                tr("If"): assumption(plan, row),
                tr("Does it hold?"): tr(_SURVIVES[row["survives"]]),
                tr("What would win"): winner,
                tr("Why"): why,
            }
        )
    return pd.DataFrame(rows)
