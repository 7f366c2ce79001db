"""Which strategies deserve a second look, and which one answers the user's question."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays
from cystiagent.model.goals import Goal
from cystiagent.stats.intervals import mean_estimate
from cystiagent.studies.planning.frontier import frontier, shortfall

MOST_OF = 0.8  # of the largest effect, which is asked for where the user asks nothing
_RIVALS = 8  # for the answer to a question


def leaders(table: pd.DataFrame, goal: Goal) -> list[int]:
    """The recommendation and the frontiers, as the table now stands."""
    found = [recommendation(table, goal)]
    found += frontier(table["effort"].to_numpy(), table[f"{goal.effect}_averted"].to_numpy())
    for prefix in ("epilepsy_", ""):
        if f"{prefix}net_cost" in table:
            costs, dalys = table[f"{prefix}net_cost"], table[f"{prefix}dalys_averted"]
            found += frontier(costs.to_numpy(), dalys.to_numpy())
    return list(dict.fromkeys(found))


def rivals(table: pd.DataFrame, goal: Goal) -> list[int]:
    """Those that only bad luck may have kept from leading, the likeliest first."""
    effect = table[f"{goal.effect}_averted"]
    margin = table[f"{goal.effect}_averted_high"] - effect
    affordable = table["spent_low"] <= (np.inf if goal.budget is None else goal.budget)
    asked = []
    if goal.target:
        asked = (
            table["spent"][affordable & (table["reached_high"] >= goal.probability)]
            .nsmallest(_RIVALS)
            .index
        )
        asked = [*asked, *table["reached"][affordable].nlargest(3).index]
    elif goal.budget is not None:
        asked = effect[affordable].nlargest(_RIVALS).index
    else:
        asked = table["spent"][effect + margin >= MOST_OF * effect.max()].nsmallest(_RIVALS).index
    behind = shortfall(table["effort"].to_numpy(), effect.to_numpy()) / margin
    return [*asked, *behind[behind <= 1].sort_values().index]


def answer(table: pd.DataFrame, goal: Goal) -> int | None:
    """The cheapest that reaches the target, or else the most effective within the budget."""
    allowed = _affordable(table, goal)
    if goal.target:
        allowed = allowed[allowed["reached"] >= goal.probability]
        ranked = allowed.sort_values(["spent", "reached"], ascending=[True, False])
        return int(ranked.index[0]) if len(ranked) else None
    return None if goal.budget is None else strongest(allowed, goal)


def recommendation(table: pd.DataFrame, goal: Goal) -> int:
    """The answer, or the nearest to a target that none reaches.

    Where nothing was asked, it is the cheapest that achieves most of the largest effect.
    """
    if (best := answer(table, goal)) is not None:
        return best
    if goal.target:
        nearness = ["reached", f"{goal.effect}_averted"]
        return int(_affordable(table, goal).sort_values(nearness, ascending=False).index[0])
    effect = table[f"{goal.effect}_averted"]
    return int(table["spent"][effect >= MOST_OF * effect.max()].idxmin())


def strongest(table: pd.DataFrame, goal: Goal) -> int:
    return int(table[f"{goal.effect}_averted"].idxmax())


def _affordable(table: pd.DataFrame, goal: Goal) -> pd.DataFrame:
    """A budget is compared with what is spent, undiscounted."""
    return table if goal.budget is None else table[table["spent"] <= goal.budget]


def ties(finalists: Mapping[int, Arrays], effect: str) -> dict[int, list[int]]:
    """For each finalist, the others whose effect, paired by run, cannot be told from its own."""

    def tied(one: Any, other: Any) -> bool:
        _, low, high = mean_estimate(one[effect] - other[effect])
        return low <= 0 <= high

    return {
        place: [
            other for other, theirs in finalists.items() if other != place and tied(runs, theirs)
        ]
        for place, runs in finalists.items()
    }
