"""The burden per person and per pig, for valuing what a control strategy averts."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.aggregate.burden.costs import human_costs, loss_per_infected_pig
from cystiagent.aggregate.burden.health import health_burden
from cystiagent.aggregate.burden.place import Source, cautions, load_place
from cystiagent.aggregate.burden.sampling import at_means, draw
from cystiagent.checks.limits import RUNS, SEED
from cystiagent.errors import warn


@dataclass(frozen=True)
class BurdenRates:
    """One value for each draw. The arrays share their draws, so keep them paired."""

    name: str
    currency: str  # of the money figures
    settings: dict[str, Any]  # the whole checked input
    daly_per_person_year: NDArray[np.float64]
    human_cost_per_person_year: NDArray[np.float64]  # every line but the loss on pigs
    loss_per_infected_pig: NDArray[np.float64]  # on one heavily infected pig slaughtered
    cases_per_person_year: NDArray[np.float64]  # new ones


def burden_rates(source: Source, draws: int, seed: int) -> BurdenRates:
    """From "tanzania" or a TOML file, with the same draws as `burden` makes."""
    place = load_place(source)
    values = draw(place.parameters, RUNS.read_whole("draws", draws), SEED.read_whole("seed", seed))
    warn(cautions(place))
    people, health = values["population"], health_burden(place, values)
    return BurdenRates(
        place.name,
        place.report_currency,
        asdict(place),
        (health["daly"] / people).to_numpy(),
        (human_costs(values, place.preset).sum(axis=1) / people).to_numpy(),
        loss_per_infected_pig(values).to_numpy(),
        (health["incident_cases"] / people).to_numpy(),
    )


def mean_incidence(source: Source) -> tuple[str, float]:
    """The place's name, and its new cases in one person-year with every input at its mean."""
    place = load_place(source)
    values = at_means(place.parameters)
    cases = health_burden(place, values)["incident_cases"] / values["population"]
    return place.name, float(cases.iloc[0])
