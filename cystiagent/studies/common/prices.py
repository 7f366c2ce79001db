"""What a programme uses, and its unit costs. Those are the user's own: none are shipped."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import pandas as pd

from cystiagent.census.prices.table import read_price_table
from cystiagent.census.prices.words import name_of
from cystiagent.checks.currencies import currencies_in, require_currency
from cystiagent.checks.names import known_keys, plain_name, require_table
from cystiagent.checks.numbers import DISCOUNT, MONEY
from cystiagent.checks.paths import typed_path
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, at_fault, located
from cystiagent.formats.sheet import is_unknown, value_cell
from cystiagent.formats.toml import is_toml, read_toml
from cystiagent.locale.language import mark
from cystiagent.messages import said, stored
from cystiagent.model.scenario import Change, Scenario
from cystiagent.studies.common.course import ROUNDS

CostSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame | None

ROUND = "village_round"  # transport and staff; the one unit that may be left without a price
KINDS = ("doses", "tests", "visits")  # what effort counts where there are no prices

_ADD_A_ROW = said("{error} Give each a row, such as {unit} with 2.50 in the column of prices.")
_ADD_A_LINE = said("{error} Add each, as in {unit} = 2.50.")
_CURRENCY_IN_A_ROW = said('name the currency, as in the header "Unit price (PEN)".')
_CURRENCY_IN_A_LINE = said('name the currency, as in currency = "PEN".')
_UNPRICED: dict[tuple[str, ...], str] = {
    ("latrine",): stored(
        "note.unpriced-latrines",
        "Without unit costs, new latrines count only as a visit, which makes them look far too "
        "cheap. Give their prices with --costs.",
    ),
    ("corral",): stored(
        "note.unpriced-corrals",
        "Without unit costs, new corrals count only as a visit, which makes them look far too "
        "cheap. Give their prices with --costs.",
    ),
    ("latrine", "corral"): stored(
        "note.unpriced-buildings",
        "Without unit costs, new latrines and new corrals count only as a visit, which makes them "
        "look far too cheap. Give their prices with --costs.",
    ),
}
_FREE_CHANGE = stored(
    "note.free-change",
    "A scenario that changes a parameter does so at no cost here. Allow for its cost.",
)


class Unit(NamedTuple):
    outcome: str  # the count that records it
    kind: str
    words: str


UNITS = {
    "niclosamide_dose": Unit("niclosamide_doses", "doses", mark("doses of niclosamide")),
    "praziquantel_dose": Unit("praziquantel_doses", "doses", mark("doses of praziquantel")),
    "albendazole_dose": Unit("albendazole_doses", "doses", mark("doses of albendazole")),
    "oxfendazole_dose": Unit("pigs_treated", "doses", mark("doses of oxfendazole")),
    "vaccine_dose": Unit("pigs_vaccinated", "doses", mark("doses of vaccine")),
    "stool_test": Unit("people_screened", "tests", mark("stool tests")),
    "tongue_inspection": Unit("pigs_inspected", "tests", mark("tongue inspections")),
    "meat_inspection": Unit("carcasses_inspected", "tests", mark("meat inspections")),
    "household_visit": Unit("household_visits", "visits", mark("household visits")),
    "pig_removed": Unit("pigs_removed", "", mark("pigs removed")),
    "carcass_condemned": Unit("carcasses_condemned", "", mark("carcasses condemned")),
    "latrine": Unit("latrines_built", "", mark("new latrines")),
    "corral": Unit("corrals_built", "", mark("new corrals")),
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
    used = {"household_visit", *(unit for action in actions for unit in action.units)}
    return [name for name in UNITS if name in used]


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
    """From a table, a data frame, a dictionary or a TOML file."""
    if isinstance(source, str | os.PathLike):
        path = typed_path(source)
        with located(path, "costs"):
            if not is_toml(path):
                return check_prices(read_price_table(path), scenarios, in_rows=True)
        with at_fault("costs"):
            table = read_toml(path)
        with located(path, "costs"):
            return check_prices(_prices_among(table), scenarios)
    with located(said("the costs"), "costs"):
        if isinstance(source, pd.DataFrame):
            return check_prices(read_price_table(source), scenarios, in_rows=True)
        given: Any = source.to_dict() if isinstance(source, pd.Series) else source
        return check_prices(_prices_among(given), scenarios)


def _prices_among(table: Mapping[str, Any]) -> Mapping[str, Any]:
    """They may stand under [costs], as in a space, whose other settings are then passed over."""
    require_table(table)
    section = next((key for key in table if plain_name(key) == "costs"), None)
    if section is None or not isinstance(table[section], Mapping):
        return table
    return {key: table[key] for key in table if name_of(str(key))} | dict(table[section])


def check_prices(
    table: Mapping[str, Any], scenarios: Iterable[Scenario], in_rows: bool = False
) -> Prices:
    """A unit that is used but has no price is an error, since it would look free.

    With `in_rows`, the error tells how to add them to a table.
    """
    require_table(table)
    in_words = {plain_name(key): name for key in table if (name := name_of(str(key)))}
    known = ("currency", "discount_rate", *UNITS)
    listed = known_keys(table, known, said("key"), aliases=in_words)
    given = {name: value for name, value in listed.items() if not _is_empty(value)}
    currency, rate = given.pop("currency", None), given.pop("discount_rate", None)
    currency = plain_spaces(currency).strip() if isinstance(currency, str) else ""
    for unit, price in given.items():
        require_currency(unit, price, currency)
    of_unit = {unit: MONEY.read(unit, price) for unit, price in given.items()}
    needed = [*units_used(scenarios), *([ROUND] if ROUND in listed else [])]
    require_prices([unit for unit in needed if unit not in given], bool(currency), in_rows)
    return Prices(currency, of_unit, None if rate is None else DISCOUNT.read("discount_rate", rate))


def require_prices(
    missing: Sequence[str], has_currency: bool = True, in_rows: bool = False
) -> None:
    """Name all that is missing in one error, and show how to add it."""
    faults = []
    if missing:
        lack = said(
            "there is no price for {units}. Give 0 for what is free.", units=", ".join(missing)
        )
        remedy = _ADD_A_ROW if in_rows else _ADD_A_LINE
        faults.append(remedy.format(error=lack, unit=missing[0]))
    if not has_currency:
        faults.append(_CURRENCY_IN_A_ROW if in_rows else _CURRENCY_IN_A_LINE)
    if len(faults) == 2:
        raise InputError("{first} Also {second}", field="costs", first=faults[0], second=faults[1])
    if faults:
        raise InputError(faults[0], field="costs")


def _is_empty(value: object) -> bool:
    return value is pd.NA or is_unknown(value_cell(value))


def unpriced_notes(scenarios: Sequence[Scenario], prices: Prices | None) -> list[str]:
    """What looks cheaper than it is."""
    notes = []
    built = tuple(unit for unit in units_used(scenarios) if unit in ("latrine", "corral"))
    if built and not prices:
        notes.append(_UNPRICED[built])
    parts = (part for scenario in scenarios for part in scenario.programme)
    if any(isinstance(action, Change) for part in parts for action in part.actions):
        notes.append(_FREE_CHANGE)
    return notes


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
