"""EPICYST's parameters, and the ranges over which the paper varies them."""

import math
from collections.abc import Mapping
from typing import Any

from cystiagent.checks.numbers import POPULATION, Bounds
from cystiagent.checks.quantities import Quantity, check_quantities

Values = Mapping[str, Any]  # by name: a number, or an array with one number for each draw

_DERIVED = math.nan  # worked out by the calibration, unless given
_PREVALENCE = Bounds(1e-6, 0.99)
_RATE, _POSITIVE_RATE = Bounds(0, 100), Bounds(1e-6, 100)

# fmt: off
TABLE = (
    Quantity("humans", "H", "Human population", 10_000, "people", POPULATION),
    Quantity("pigs", "NP", "Pig population", 2_000, "pigs", POPULATION),
    Quantity("taeniasis", "pT", "People with a tapeworm", 0.02, bounds=_PREVALENCE),
    Quantity("human_cysticercosis", "pC", "People with cysts", 0.07, bounds=_PREVALENCE),
    Quantity("pig_cysticercosis", "pP", "Pigs with cysts", 0.2, bounds=_PREVALENCE),

    Quantity("human_death_rate", "dH", "Births and deaths of people",
             1 / 648, "per month", _POSITIVE_RATE),
    Quantity("pig_death_rate", "dP", "Births and deaths of pigs",
             1 / 12, "per month", _POSITIVE_RATE),
    Quantity("egg_loss_rate", "dE", "Loss of eggs", 365 / 168, "per month", _POSITIVE_RATE),
    Quantity("worm_loss_rate", "alpha", "Loss of a tapeworm", 1 / 24, "per month", _RATE),
    Quantity("cyst_loss_rate", "eta", "Recovery of people from cysts", 1 / 36, "per month", _RATE),
    Quantity("egg_output", "delta", "Eggs shed by a carrier",
             960_000, "per month", Bounds(1, 1e9, amount=True)),
    Quantity("immunity_loss_rate", "eps", "Loss of a treated pig's immunity",
             0.01, "per month", _RATE),
    Quantity("vaccine_loss_rate", "omega", "Loss of a vaccinated pig's immunity",
             0, "per month", _RATE),
    Quantity("light_share", "phi", "Pig infections that are light", 0.8),
    Quantity("pork_meals", "chi", "Pork meals of a person", 0.5, "per month", _POSITIVE_RATE),
    Quantity("carrier_extra_risk", "r", "Extra risk of cysts in a carrier",
             1, "relative", Bounds(0, 1_000)),
    Quantity("heavy_consumption", "rc", "Change in consumption of heavily infected pork",
             -0.25, "relative", Bounds(-1, 1_000)),
    Quantity("heavy_infectivity", "ri", "Extra infectivity of heavily infected pork",
             1, "relative", Bounds(0, 1_000)),

    Quantity("egg_to_pig", "tau", "Infection of a pig", _DERIVED, "per egg per month"),
    Quantity("egg_to_human", "theta", "Cysts in a person", _DERIVED, "per egg per month"),
    Quantity("meal_risk", "piL", "Tapeworm from lightly infected pork", _DERIVED, "per meal"),

    Quantity("husbandry_factor", "hus", "Exposure of pigs left by husbandry", 0.8),
    Quantity("sanitation_factor", "san", "Egg output left by sanitation", 0.8),
    Quantity("inspection_light_factor", "iL", "Lightly infected pork that passes inspection", 0.8),
    Quantity("inspection_heavy_factor", "iH", "Heavily infected pork that passes inspection", 0.6),
    Quantity("pigs_cured", "mda", "Infected pigs cured in a round", 0.891),
    Quantity("cured_not_immune", "toS", "Cured pigs that gain no immunity", 0.1),
    Quantity("pigs_protected", "vac", "Susceptible pigs protected in a round", _DERIVED),
    Quantity("carriers_cured", "tt", "Carriers without cysts cured in a round",
             0.9 * 0.97 * 0.98 * 0.99),
)
# fmt: on

DEFAULTS = {
    quantity.name: float(quantity.default) for quantity in TABLE if not math.isnan(quantity.default)
}
TRANSMISSION = ("egg_to_pig", "egg_to_human", "meal_risk")

# The ends of triangular distributions, whose mode is the value in use.
BIOLOGY_RANGES = {
    "human_death_rate": (0.0013, 0.0018),
    "pig_death_rate": (0.042, 0.17),
    "worm_loss_rate": (0.017, 0.17),
    "cyst_loss_rate": (0.00167, 0.083),
    "egg_output": (640_000, 1_800_000),
    "immunity_loss_rate": (0.0075, 0.0125),
    "light_share": (0.1, 0.9),
    "pork_meals": (0.083, 0.68),
    "carrier_extra_risk": (0, 4),
    "heavy_consumption": (-0.66, 0),
    "heavy_infectivity": (0, 2),
}
EFFICACY_RANGES = {
    "husbandry_factor": (0.5, 0.9),
    "sanitation_factor": (0.5, 0.9),
    "inspection_light_factor": (0.5, 0.9),
    "inspection_heavy_factor": (0.2, 0.8),
    "pigs_cured": (0.375, 1),
    "cured_not_immune": (0, 1),
    "pigs_protected": (0.375, 1),
    "carriers_cured": (0.32, 1),
}
# The ends of uniform distributions.
EGG_LOSS_RANGE = (0.083, 4)
TRANSMISSION_RANGE = (0.25, 4)  # times the calibrated value


def check_epicyst(given: Mapping[str, object] | None) -> dict[str, float]:
    return check_quantities(given, TABLE)
