"""What each strategy costs and averts in each village, when the village is alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.studies.district.linked_runs import Linker
from cystiagent.studies.planning.contest import Contest
from cystiagent.studies.planning.frontier import frontier, undominated
from cystiagent.studies.planning.request import Request
from cystiagent.studies.planning.testbed import Testbed

FINALISTS = 30  # in each village


@dataclass(frozen=True)
class Options:
    """One village's strategies. The first is to do nothing, and it is always a finalist."""

    costs: NDArray[np.float64]  # by place in the space
    effects: NDArray[np.float64]
    finalists: list[int]
    first_carriers: NDArray[Any]  # in each of the finalists' runs
    run_effects: NDArray[np.float64]  # [run, finalist]


def village_options(linker: Linker, place: int, request: Request) -> Options:
    goal = request.goal
    effect = f"{goal.effect}_averted"
    contest = Contest(Testbed(linker.inputs.village(place), request, linker.batch))

    def among(choose: Callable[..., list[int]]) -> Callable[[pd.DataFrame], list[int]]:
        return lambda table: choose(table["spent"].to_numpy(), table[effect].to_numpy())

    limits = FINALISTS, FINALISTS
    contest.settle(f"Village {place + 1}", limits, among(frontier), among(undominated))
    table, finalists = contest.table(), sorted(contest.finalists)
    return Options(
        costs=table["spent"].to_numpy(),
        effects=table[effect].to_numpy(),
        finalists=finalists,
        first_carriers=contest.finalists[0]["first_carriers"],
        run_effects=np.column_stack([contest.finalists[one][goal.effect] for one in finalists]),
    )


def usual_budget(options: list[Options]) -> float:
    """What half of the largest effect takes in each village, to two digits."""
    halves = (own.costs[own.effects >= own.effects.max() / 2].min() for own in options)
    return float(f"{sum(halves):.2g}")
