"""Sharing one budget among villages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

# About how much of a fall in what comes in shows in a village's own infection. It only proposes
# allocations: linked runs then choose among them.
RESPONSES = (0.0, 0.5, 0.9)


def allocate(
    costs: Sequence[NDArray[Any]], effects: Sequence[NDArray[Any]], budget: float
) -> list[int]:
    """One option for each village, with the largest total effect within the budget.

    Each village must have an option that costs nothing.
    """
    sizes = [len(one) for one in costs]
    village = np.repeat(np.arange(len(sizes)), sizes)
    one_each = csr_array((np.ones(len(village)), (village, np.arange(len(village)))))
    cost = np.concatenate(costs)
    solved = milp(
        -np.concatenate(effects),
        constraints=[
            LinearConstraint(one_each, 1, 1),
            LinearConstraint(cost[np.newaxis], 0, budget),
        ],
        integrality=np.ones(len(cost)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-3},
    )
    return [int(part.argmax()) for part in np.split(solved.x, np.cumsum(sizes)[:-1])]


def spillover(
    contacts: NDArray[Any], people: NDArray[Any], passed_on: float
) -> NDArray[np.float64]:
    """For each village, the district's gain from one unit of gain in it. Others gain `passed_on`
    of what their neighbours gain, for each person, and pass that on in turn."""
    people = np.maximum(people, 1)
    reach = passed_on * (contacts * people[:, np.newaxis]).T / people[:, np.newaxis]
    return np.asarray(np.linalg.solve(np.eye(len(people)) - reach, np.ones(len(people))))


def value_of_knowing(prevalence: NDArray[Any], benefits: NDArray[Any]) -> float:
    """What knowing a village's prevalence would add to the benefit of its best option.

    `benefits` are [run, option]. Each is regressed on the prevalence (Strong et al. 2014).
    """
    terms = np.column_stack([np.ones(len(prevalence)), prevalence])
    expected = terms @ np.linalg.lstsq(terms, benefits)[0]
    return float(max(0.0, expected.max(axis=1).mean() - expected.mean(axis=0).max()))
