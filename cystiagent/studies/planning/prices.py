"""What a programme uses, and its unit costs. Those are the user's own: none are shipped."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cystiagent.checks.currencies import currencies_in, require_currency
from cystiagent.checks.names import known_keys
from cystiagent.checks.numbers import MONEY
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError
from cystiagent.locale.language import mark
from cystiagent.messages import stored
from cystiagent.model.scenario import Scenario, TreatPeople

KINDS = ("doses", "tests", "visits")  # what effort counts where there are no prices


class Unit(NamedTuple):
    outcome: str  # the count that records it
    kind: str
    words: str
    action: str = ""  # the one that uses it


UNITS = {
    "niclosamide_dose": Unit(
        "niclosamide_doses", "doses", mark("doses of niclosamide"), "screen_people"
    ),
    "praziquantel_dose": Unit("praziquantel_doses", "doses", mark("doses of praziquantel")),
    "albendazole_dose": Unit("albendazole_doses", "doses", mark("doses of albendazole")),
    "oxfendazole_dose": Unit("pigs_treated", "doses", mark("doses of oxfendazole"), "treat_pigs"),
    "vaccine_dose": Unit("pigs_vaccinated", "doses", mark("doses of vaccine"), "vaccinate_pigs"),
    "stool_test": Unit("people_screened", "tests", mark("stool tests"), "screen_people"),
    "tongue_inspection": Unit(
        "pigs_inspected", "tests", mark("tongue inspections"), "inspect_tongues"
    ),
    "meat_inspection": Unit(
        "carcasses_inspected", "tests", mark("meat inspections"), "inspect_meat"
    ),
    "household_visit": Unit("household_visits", "visits", mark("household visits")),
    "pig_removed": Unit("pigs_removed", "", mark("pigs removed"), "remove_pigs"),
    "carcass_condemned": Unit(
        "carcasses_condemned", "", mark("carcasses condemned"), "inspect_meat"
    ),
    "latrine": Unit("latrines_built", "", mark("new latrines"), "latrines"),
    "corral": Unit("corrals_built", "", mark("new corrals"), "corrals"),
}


@dataclass(frozen=True)
class Prices:
    currency: str
    of_unit: Mapping[str, float]


def units_used(scenarios: Iterable[Scenario]) -> list[str]:
    actions = [action for one in scenarios for part in one.programme for action in part.actions]
    kinds = {action.kind for action in actions}
    others = {
        "household_visit",
        *(f"{one.drug}_dose" for one in actions if isinstance(one, TreatPeople)),
    }
    return [name for name, unit in UNITS.items() if unit.action in kinds or name in others]


def weights(units: Iterable[str], prices: Prices | None, count_tests: bool) -> dict[str, float]:
    """What each unit adds to the effort."""
    counted = set(KINDS) - (set() if count_tests else {"tests"})
    return {
        name: prices.of_unit[name] if prices else float(UNITS[name].kind in counted)
        for name in units
    }


def effort_of(used: Any, weights: Mapping[str, float]) -> Any:
    """`used` has the resources by the names of their counts. What it lacks was not used."""
    return sum(price * used.get(UNITS[unit].outcome, 0) for unit, price in weights.items())


def check_prices(table: Mapping[str, Any], scenarios: Iterable[Scenario]) -> Prices:
    """A unit that is used but has no price is an error, since it would look free."""
    given = known_keys(table, ("currency", *UNITS), "key")
    currency = given.pop("currency", None)
    if not (isinstance(currency, str) and currency.strip()):
        raise InputError('name the currency, as in currency = "PEN".')
    if missing := [unit for unit in units_used(scenarios) if unit not in given]:
        raise InputError(
            "there is no price for {units}. Give 0 for what is free.", units=", ".join(missing)
        )
    currency = plain_spaces(currency).strip()
    for unit, price in given.items():
        require_currency(unit, price, currency)
    return Prices(currency, {unit: MONEY.read(unit, price) for unit, price in given.items()})


def budget_notes(budget: object, prices: Prices | None) -> list[str]:
    """What to say of a budget, as the user wrote it. One in another currency is refused."""
    if prices:
        require_currency("the budget", budget, prices.currency)
        return []
    return [
        stored(
            "note.budget-without-prices",
            "The budget is given in {currency}, but there are no prices, so it counts doses, tests "
            "and visits, and not money. Give prices under [costs] in a --space file.",
            currency=currency,
        )
        for currency in currencies_in(budget)[:1]
    ]
