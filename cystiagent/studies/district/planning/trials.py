"""Allocations that are run against each other, with the villages linked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.model.scenario import Scenario
from cystiagent.studies.district.linked_runs import Linked, Linker
from cystiagent.studies.planning.prices import UNITS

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
        return (0,) * len(self.linker.district)

    def run(
        self, label: str, allocations: Sequence[Allocation], span: range
    ) -> dict[Allocation, Trial]:
        """Runs with the same numbers have the same luck, in this call and in any other."""
        different = list(dict.fromkeys([self.nothing, *allocations]))
        found = self.linker.run(label, self.scenarios(different), span)
        return dict(zip(different, self.totals(found), strict=True))

    def totals(self, found: Linked) -> list[Trial]:
        """For each scenario."""
        averted, spent = found.averted(self.effect).sum(axis=2), self.spent(found).sum(axis=2)
        return [Trial(*figures) for figures in zip(averted.T, spent.T, strict=True)]

    def scenarios(self, allocations: Sequence[Allocation]) -> list[list[Scenario]]:
        """As [village][allocation]."""
        by_village = zip(*allocations, strict=True)
        return [[self.strategies[place] for place in places] for places in by_village]

    def spent(self, found: Linked) -> NDArray[np.float64]:
        """As [run, scenario, village]."""
        return np.broadcast_to(self.effort(found.totals), found.totals[self.effect].shape)

    def effort(self, used: Mapping[str, Any] | pd.DataFrame) -> Any:
        return sum(price * used.get(UNITS[unit].outcome, 0) for unit, price in self.weights.items())
