"""What a programme uses, and its unit costs. Those are the user's own: none are shipped."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from cystiagent.census.price_table import read_price_table
from cystiagent.checks.currencies import currencies_in, require_currency
from cystiagent.checks.names import known_keys, plain_name
from cystiagent.checks.numbers import MONEY, SHARE
from cystiagent.checks.paths import typed_path
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, at_fault, located
from cystiagent.formats.toml import read_toml
from cystiagent.locale.language import mark
from cystiagent.messages import said, stored
from cystiagent.model.scenario import Scenario, TreatPeople
from cystiagent.studies.common.course import ROUNDS

CostSource = str | os.PathLike[str] | Mapping[str, Any] | None

ROUND = "village_round"  # transport and staff; the one unit that may be left without a price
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
    ROUND: Unit(ROUNDS, "", mark("rounds in a village")),
}


@dataclass(frozen=True)
class Prices:
    currency: str
    of_unit: Mapping[str, float]
    discount_rate: float | None = None

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """From what `table` gave."""
        return cls(table["currency"], {unit: table[unit] for unit in table if unit in UNITS})

    def table(self) -> dict[str, Any]:
        return {"currency": self.currency, **self.of_unit}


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
    if prices:
        return {name: prices.of_unit[name] for name in (*units, ROUND) if name in prices.of_unit}
    counted = {kind for kind in KINDS if count_tests or kind != "tests"}
    return {name: float(UNITS[name].kind in counted) for name in units}


def effort_of(used: Any, weights: Mapping[str, float]) -> Any:
    """`used` has the resources by the names of their counts. What it lacks was not used."""
    return sum(price * used.get(UNITS[unit].outcome, 0) for unit, price in weights.items())


def load_costs(source: CostSource, scenarios: Iterable[Scenario]) -> Prices:
    """From a dictionary, a table, or a TOML file, in which they may stand under [costs]."""
    if not isinstance(source, str | os.PathLike):
        with located(said("the costs"), "costs"):
            return check_prices(source or {}, scenarios)
    path = typed_path(source)
    with at_fault("costs"):
        table = read_toml(path) if path.suffix.lower() == ".toml" else read_price_table(path)
    with located(path, "costs"):
        sections = {plain_name(key): value for key, value in table.items()}
        if isinstance(sections.get("costs"), Mapping):  # as in a space
            table = {key: sections[key] for key in sections if key == "discount_rate"}
            table |= sections["costs"]
        return check_prices(table, scenarios)


def check_prices(table: Mapping[str, Any], scenarios: Iterable[Scenario]) -> Prices:
    """A unit that is used but has no price is an error, since it would look free."""
    given = known_keys(table, ("currency", "discount_rate", *UNITS), said("key"))
    currency, rate = given.pop("currency", None), given.pop("discount_rate", None)
    faults = []
    if missing := [unit for unit in units_used(scenarios) if unit not in given]:
        faults.append(
            said(
                "there is no price for {units}. Give 0 for what is free.", units=", ".join(missing)
            )
        )
    if not (isinstance(currency, str) and currency.strip()):
        faults.append(said('name the currency, as in currency = "PEN".'))
    if len(faults) == 2:
        raise InputError("{first} Also {second}", first=faults[0], second=faults[1])
    if faults:
        raise InputError(faults[0])
    currency = plain_spaces(str(currency)).strip()
    for unit, price in given.items():
        require_currency(unit, price, currency)
    return Prices(
        currency,
        {unit: MONEY.read(unit, price) for unit, price in given.items()},
        None if rate is None else SHARE.read("discount_rate", rate),
    )


def budget_notes(budget: object, prices: Prices | None) -> list[str]:
    """What to say of a budget, as the user wrote it. One in another currency is refused."""
    if prices:
        require_currency("the budget", budget, prices.currency)
        return []
    return [
        stored(
            "note.budget-without-prices",
            "The budget is given in {currency}, but there are no prices, so it counts doses, tests "
            "and visits, and not money. Give prices with --costs.",
            currency=currency,
        )
        for currency in currencies_in(budget)[:1]
    ]
