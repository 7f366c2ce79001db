"""Unit costs. They are the user's own: none are shipped."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cystiagent.checks.names import known_keys
from cystiagent.checks.numbers import Bounds
from cystiagent.errors import InputError
from cystiagent.model.scenario import Scenario

# Each unit: the count that records it, and the actions that use it.
UNITS = {
    "niclosamide_dose": ("people_treated", {"treat_people", "screen_people"}),
    "oxfendazole_dose": ("pigs_treated", {"treat_pigs"}),
    "vaccine_dose": ("pigs_vaccinated", {"vaccinate_pigs"}),
    "stool_test": ("people_screened", {"screen_people"}),
    "tongue_inspection": ("pigs_inspected", {"inspect_tongues"}),
    "household_visit": ("household_visits", set()),
}
DOSES = ("niclosamide_dose", "oxfendazole_dose", "vaccine_dose")
TESTS = ("stool_test", "tongue_inspection")


@dataclass(frozen=True)
class Prices:
    currency: str
    of_unit: Mapping[str, float]


def check_prices(table: Mapping[str, Any], scenarios: Sequence[Scenario]) -> Prices:
    """A unit that is used but has no price is an error, since it would look free."""
    given = known_keys(table, ("currency", *UNITS), "key")
    currency = given.pop("currency", None)
    if not (isinstance(currency, str) and currency.strip()):
        raise InputError('name the currency, as in currency = "PEN".')
    used = {
        action.kind for one in scenarios for part in one.interventions for action in part.actions
    }
    needed = [unit for unit, (_, actions) in UNITS.items() if not actions or actions & used]
    if missing := [unit for unit in needed if unit not in given]:
        raise InputError(f"there is no price for {', '.join(missing)}. Give 0 for what is free.")
    return Prices(
        currency.strip(), {unit: Bounds().read(unit, price) for unit, price in given.items()}
    )
