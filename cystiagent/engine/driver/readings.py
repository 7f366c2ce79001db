"""Outcomes from counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.engine.driver.experiment import Experiment, Runs
from cystiagent.model.outcomes import POPULATIONS, PREVALENCES, counts_behind


def outcome_from_counts(
    name: str, count: Callable[[str], NDArray[Any]], population: Callable[[str], Any]
) -> NDArray[Any]:
    """A share, a count, or for `eliminated` true or false. A share of nobody is 0."""
    first, *others = map(count, counts_behind(name))
    total = sum(others, first)
    if name in PREVALENCES:
        return np.asarray(total / np.maximum(1, population(PREVALENCES[name][1])))
    return np.asarray(total == 0) if name == "eliminated" else total


@dataclass(frozen=True)
class Readings:
    """A chunk of finished runs, from which a study takes its few figures."""

    names: Sequence[str]
    counts: NDArray[np.int32]  # [run, scenario, count, week]
    populations: NDArray[np.int32]  # [run, (people, pigs)]
    surveys: NDArray[np.int32]  # [run, survey, (tested, positive)]

    @classmethod
    def of(cls, experiment: Experiment, runs: Runs) -> "Readings":
        output = experiment.empty_output(len(runs.keys))
        experiment.run(runs, output)
        return cls(experiment.recorded, *output)

    def population(self, name: str) -> NDArray[Any]:
        return self.populations[:, POPULATIONS.index(name)]

    def count(self, name: str) -> NDArray[np.int32]:
        """As [run, scenario, week]."""
        return self.counts[:, :, self.names.index(name)]

    def total(self, name: str) -> NDArray[np.int64]:
        """A count summed over weeks 1 to the end, as [run, scenario]."""
        return np.asarray(self.count(name)[..., 1:].sum(axis=-1, dtype=np.int64))

    def weekly(self, outcome: str) -> NDArray[Any]:
        """As [run, scenario, week]."""
        return outcome_from_counts(
            outcome, self.count, lambda name: self.population(name)[:, None, None]
        )

    def mean(self, outcome: str) -> NDArray[np.float64]:
        """The mean of a prevalence or count over weeks 1 to the end, as [run, scenario]."""
        total = outcome_from_counts(
            outcome, self.total, lambda name: self.population(name)[:, None]
        )
        return np.asarray(total / (self.counts.shape[-1] - 1))

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        return self.count(name)[runs, scenario, weeks]
