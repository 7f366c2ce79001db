"""The paper's two summaries of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows, run_keys
from cystiagent.engine.driver.readings import Readings
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.ranges import Ranges, values_at
from cystiagent.stats.indices import sobol_points

RECORDED = ("pig_light", "pig_heavy", "new_taeniasis", "new_pig_infections", "pigs_born")


def incidences(runs: Readings) -> dict[str, NDArray[np.float64]]:
    """New tapeworms per 100 person-years, and pigs infected over pigs that lived."""
    people, pigs = (runs.population(name)[:, np.newaxis] for name in ("people", "pigs"))
    infected_at_first = runs.count("pig_light")[..., 0] + runs.count("pig_heavy")[..., 0]
    infected = infected_at_first + runs.total("new_pig_infections")
    worms = 100 * WEEKS_PER_YEAR * runs.mean("new_taeniasis")
    return {
        "taeniasis_incidence": worms / np.maximum(1, people),
        "pig_incidence": infected / np.maximum(1, pigs + runs.total("pigs_born")),
    }


@dataclass(frozen=True)
class Response:
    """The summaries at points of the unit cube; with a second scenario, how far it lowers them."""

    experiment: Experiment
    values: Mapping[str, float]
    ranges: Ranges
    seed: int
    relative: bool

    def at(self, first_run: int, points: NDArray[np.float64]) -> Arrays:
        keys = run_keys(self.seed, first_run, first_run + len(points))
        rows = parameter_rows({**self.values, **values_at(self.ranges, points)}, len(points))
        runs = Readings.of(self.experiment, Runs(keys, rows))
        return {name: self._response(*values.T) for name, values in incidences(runs).items()}

    def around(self, first_pair: int, base: NDArray[np.float64]) -> Arrays:
        """At the Sobol' points of each pair, as [pair, point]."""
        points = sobol_points(base)
        found = self.at(first_pair * points.shape[1], points.reshape(-1, len(self.ranges)))
        return {name: values.reshape(points.shape[:2]) for name, values in found.items()}

    def _response(self, without: NDArray[Any], treated: NDArray[Any] | None = None) -> Any:
        if treated is None:
            return without
        if not self.relative:
            return without - treated
        return np.divide(without - treated, without, out=np.zeros_like(without), where=without > 0)
