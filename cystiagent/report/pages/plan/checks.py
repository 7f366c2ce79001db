"""Whether a plan's choice survives other assumptions."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from cystiagent.formats.wording import MISSING, capital, number, percent, whole_percent
from cystiagent.locale.language import mark, tr
from cystiagent.model.goals import EFFECTS
from cystiagent.report.pages.plan.tables import described, effort_unit, named
from cystiagent.report.parts import Row, amount, paragraph
from cystiagent.studies.common.prices import UNITS
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import BIOLOGY, LINKS, NOT_MADE, PARTICIPATION, PRICE

_OTHER_BIOLOGY = {
    "paper": mark("the model's published rules (the paper's biology) are the true ones"),
    "field": mark("the rules fitted to field data (the field biology) are the true ones"),
}
_OTHER_LINKS = {
    0: mark("the villages do not reinfect each other"),
    1: mark("the district is closed to the outside"),
}
_SURVIVES = {
    "yes": mark("Yes"),
    "nearly": mark("Nearly: the difference is small"),
    "no": mark("No"),
    NOT_MADE: mark("Not checked"),
}
# By whether effort is money, and whether the price or weight is halved.
_OTHER_PRICE = {
    (True, True): mark("{things} cost half as much"),
    (True, False): mark("{things} cost twice as much"),
    (False, True): mark("{things} count half as much"),
    (False, False): mark("{things} count twice as much"),
}
_VERDICTS = {
    "yes": mark("It holds if {assumed}."),
    "nearly": mark("It nearly holds if {assumed}."),
    "no": mark("If {assumed}, {winner} would be chosen, because {reason}."),
    NOT_MADE: mark("The check under the other biology was not made, because {reason}."),
}
# By whether effort is money, and whether another strategy ever wins.
_PRICE_VERDICTS = {
    (True, True): mark(
        "When each price is halved or doubled in turn, another strategy wins in {lost} of "
        "{prices} cases, most often {winner}."
    ),
    (False, True): mark(
        "When each weight of a dose, test or visit is halved or doubled in turn, another strategy "
        "wins in {lost} of {prices} cases, most often {winner}."
    ),
    (True, False): mark("No other is clearly better when any one price is halved or doubled."),
    (False, False): mark(
        "No other is clearly better when any one weight of a dose, test or visit is halved or "
        "doubled."
    ),
}
_ALL_HOLD = mark("It holds, or nearly holds, in all {checks} checks of other assumptions.")
_SOME_HOLD = mark(
    "It holds, or nearly holds, in {held} of {checks} checks of other assumptions, but not "
    "{exceptions}."
)
# By whether effort is money.
_SOME_PRICES = {
    True: mark("in {lost} of the {prices} that halve or double a price"),
    False: mark("in {lost} of the {prices} that halve or double a weight in the effort"),
}


@dataclass(frozen=True)
class Verdicts:
    """The `table` of a plan's checks in words, in a village or a district."""

    table: pd.DataFrame
    chosen: str  # what the column of winners calls the plan's own choice
    shown: Callable[[str], str]  # a winner in words
    effect: str
    unit: str  # of effort
    priced: bool
    over_budget: str = mark("the recommendation would take {spent} {unit}, over the budget")

    def cells(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                tr("If"): self.assumption(row),
                tr("Does it hold?"): tr(_SURVIVES[row["survives"]]),
                tr("What would win"): self._winner(row),
                tr("Why"): capital(self.reason(row)) or MISSING,
            }
            for row in self.table.to_dict("records")
        )

    def in_one_sentence(self) -> str:
        checks, lost = len(self.table), self.table[self.table["survives"] == "no"]
        if lost.empty:
            return tr(_ALL_HOLD, checks=checks)
        exceptions = [
            tr("if {assumed}", assumed=self.assumption(row))
            for row in lost.to_dict("records")
            if row["check"] != PRICE
        ]
        if by_price := (lost["check"] == PRICE).sum():
            prices = (self.table["check"] == PRICE).sum()
            exceptions.append(tr(_SOME_PRICES[self.priced], lost=by_price, prices=prices))
        listed = exceptions[0]
        for exception in exceptions[1:]:
            listed = tr("{first}, nor {second}", first=listed, second=exception)
        return tr(_SOME_HOLD, held=checks - len(lost), checks=checks, exceptions=listed)

    def assumption(self, row: Row) -> str:
        """What a check assumes, as a clause."""
        if row["check"] == BIOLOGY:
            return tr(_OTHER_BIOLOGY[row["subject"]])
        if row["check"] == LINKS:
            return tr(_OTHER_LINKS[row["factor"]])
        if row["check"] == PARTICIPATION:
            return tr("a fifth fewer take part")
        clause = _OTHER_PRICE[self.priced, row["factor"] < 1]
        return tr(clause, things=tr(UNITS[row["subject"]].words))

    def reason(self, row: Row) -> str:
        """Why the choice does not survive a check, or why that was not made. Otherwise empty."""
        if row["survives"] != "no":
            return _why_not_checked(row) if row["survives"] == NOT_MADE else ""
        spent = amount(row["spent"])
        match row["problem"]:
            case "over budget":
                return tr(self.over_budget, spent=spent, unit=self.unit)
            case "misses the target":
                clause = mark(
                    "it reaches the target in {winner_reached} of runs, against {reached}"
                )
                if row["winner"] == self.chosen:
                    clause = mark("it comes nearest, but reaches the target in {reached} of runs")
                theirs, ours = whole_percent(row["winner_reached"]), whole_percent(row["reached"])
                return tr(clause, winner_reached=theirs, reached=ours)
            case "averts less":
                clause = mark("it averts {theirs} {effect}, against {ours}")
                theirs, ours = number(row["winner_effect"]), number(row["effect"])
                return tr(clause, theirs=theirs, ours=ours, effect=tr(EFFECTS[self.effect]))
        clause = mark("it is enough, and takes {winner_spent} against {spent}")
        return tr(clause, winner_spent=amount(row["winner_spent"]), spent=spent)

    def _winner(self, row: Row) -> str:
        is_other = row["survives"] != NOT_MADE and row["winner"] != self.chosen
        return self.shown(row["winner"]) if is_other else MISSING


def sureness(plan: Plan) -> list[str]:
    checks = plan.robustness().to_dict("records")
    if not checks:
        return []
    descriptions = plan.strategies().set_index("strategy")["description"]
    verdicts, sentences = _verdicts(plan), [tr("How sure is the choice?")]
    for row in checks:
        if row["check"] != PRICE:
            winner = named(descriptions[row["winner"]]) if row["survives"] == "no" else ""
            clauses = {"assumed": verdicts.assumption(row), "reason": verdicts.reason(row)}
            sentences.append(tr(_VERDICTS[row["survives"]], winner=winner, **clauses))
    if prices := [row for row in checks if row["check"] == PRICE]:
        winners = [row["winner"] for row in prices if row["survives"] == "no"]
        winner = named(descriptions[statistics.mode(winners)]) if winners else ""
        verdict = _PRICE_VERDICTS[verdicts.priced, bool(winners)]
        sentences.append(tr(verdict, lost=len(winners), prices=len(prices), winner=winner))
    return [paragraph(*sentences)]


def robustness_cells(plan: Plan) -> pd.DataFrame:
    return _verdicts(plan).cells()


def _verdicts(plan: Plan) -> Verdicts:
    descriptions = plan.strategies().set_index("strategy")["description"]
    return Verdicts(
        plan.robustness(),
        plan.recommendation(),
        lambda winner: described(descriptions[winner]),
        plan._settings.goal.effect,
        effort_unit(plan),
        priced=bool(plan._settings.currency),
    )


def _why_not_checked(row: Row) -> str:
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
