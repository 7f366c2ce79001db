"""The parameters, with the symbols and values of José et al. (2018)."""

from collections.abc import Mapping

from cystiagent.checks.numbers import POPULATION, Bounds
from cystiagent.checks.quantities import Quantity, check_quantities, symbols_of

_RATE = "per year", Bounds(0, 1e4)
# Parasites must die at some rate, or R0 has no value.
_LOSS = "per year", Bounds(1e-6, 1e4)
_CONTACT = "per unit density per year", Bounds(0, 1e4)
_DENSITY = "per unit area", Bounds(0, 1e6)
_CROWDING = "per parasite per year", Bounds(0, 1e4)
_AGGREGATION = "number", Bounds(1e-6, 1e6)
_BURDEN = "per host", Bounds(0, 1e6)
_HOSTS = "hosts", POPULATION

QUANTITIES = (
    Quantity("pork_transmission", "beta1", "Transmission of pig cysts to people", 0.32, *_CONTACT),
    Quantity("pig_egg_transmission", "beta2", "Transmission of eggs to pigs", 0.44, *_CONTACT),
    Quantity("human_egg_transmission", "beta3", "Transmission of eggs to people", 0.05, *_CONTACT),
    Quantity("worm_maturation", "D1", "Worms that survive to maturity", 0.96),
    Quantity("pig_cyst_maturation", "D2", "Pig cysts that survive to maturity", 0.79),
    Quantity("human_cyst_maturation", "D3", "Human cysts that survive to maturity", 0.96),
    Quantity("human_density", "H1", "Density of people", 0.001, *_DENSITY),
    Quantity("pig_density", "H2", "Density of pigs", 0.6, *_DENSITY),
    Quantity("exposed_human_density", "H3", "Density of people exposed to eggs", 0.001, *_DENSITY),
    Quantity("human_death_rate", "b1", "Death rate of people", 0.016, *_RATE),
    Quantity("pig_death_rate", "b2", "Death rate of pigs", 0.9, *_RATE),
    Quantity("worm_crowding", "alpha1", "Loss of worms to crowding", 0.001, *_CROWDING),
    Quantity("pig_cyst_crowding", "alpha2", "Loss of pig cysts to crowding", 0.38, *_CROWDING),
    Quantity("human_cyst_crowding", "alpha3", "Loss of human cysts to crowding", 0.08, *_CROWDING),
    Quantity("worm_death_rate", "mu1", "Death rate of worms", 1, *_LOSS),
    Quantity("egg_death_rate", "mu2", "Death rate of eggs", 50, *_LOSS),
    Quantity("pig_cyst_death_rate", "mu3", "Death rate of pig cysts", 1, *_LOSS),
    Quantity("human_cyst_death_rate", "mu4", "Death rate of human cysts", 0.33, *_LOSS),
    Quantity("worm_aggregation", "k1", "Negative binomial k of worms", 0.02, *_AGGREGATION),
    Quantity("pig_cyst_aggregation", "k2", "Negative binomial k of pig cysts", 0.3, *_AGGREGATION),
    Quantity(
        "egg_output", "lambda", "Eggs shed", 1e7, "per worm per year", Bounds(0, 1e12), ("lam",)
    ),
    Quantity("initial_worms", "M1", "Worms per person at age 0", 0.01, *_BURDEN),
    Quantity("initial_pig_cysts", "M2", "Cysts per pig at age 0", 0.01, *_BURDEN),
    Quantity("initial_human_cysts", "M3", "Cysts per person at age 0", 0.01, *_BURDEN),
    Quantity("initial_humans", "N1", "People at age 0", 1000, *_HOSTS),
    Quantity("initial_pigs", "N2", "Pigs at age 0", 1000, *_HOSTS),
)
DEFAULTS = {quantity.name: quantity.default for quantity in QUANTITIES}
SYMBOLS = symbols_of(QUANTITIES)

Values = Mapping[str, float]


def check_values(given: Mapping[str, object] | None) -> dict[str, float]:
    return check_quantities(given, QUANTITIES)
