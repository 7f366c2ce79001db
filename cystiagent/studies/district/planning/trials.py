"""Allocations that are run against each other, with the villages linked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.model.scenario import Scenario
from cystiagent.studies.common.prices import effort_of
from cystiagent.studies.district.linked_runs import Linked, Linker

Allocation = tuple[int, ...]  # each village's place in the space, where 0 is to do nothing


@dataclass(frozen=True)
class Trial:
    """What one allocation averts and spends in the whole district, in each run."""

    averted: NDArray[np.float64]
    spent: NDArray[np.float64]


@dataclass(frozen=True)
class Trials:
    linker: Linker
    strategies: Sequence[Scenario]
    weights: Mapping[str, float]  # of each unit in the effort
    effect: str

    @property
    def nothing(self) -> Allocation:
        return (0,) * len(self.linker.inputs.place)

    def run(
        self, label: str, allocations: Sequence[Allocation], span: range
    ) -> dict[Allocation, Trial]:
        """A run has the same random numbers in this call as in any other."""
        different = list(dict.fromkeys([self.nothing, *allocations]))
        found = self.linker.run(label, self.scenarios(different), span)
        return dict(zip(different, self.totals(found), strict=True))

    def totals(self, found: Linked) -> list[Trial]:
        """For each scenario."""
        totals = found.whole[self.effect]
        averted, spent = totals[:, :1] - totals, self.spent(found.whole)
        return [Trial(*figures) for figures in zip(averted.T, spent.T, strict=True)]

    def scenarios(self, allocations: Sequence[Allocation]) -> list[list[Scenario]]:
        """As [village][allocation]."""
        by_village = zip(*allocations, strict=True)
        return [[self.strategies[place] for place in places] for places in by_village]

    def spent(self, figures: Mapping[str, NDArray[Any]]) -> NDArray[np.float64]:
        return np.broadcast_to(effort_of(figures, self.weights), figures[self.effect].shape)
