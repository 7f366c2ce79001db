"""Which strategies deserve a second look, and which one answers the user's question."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays
from cystiagent.stats.intervals import mean_estimate
from cystiagent.studies.planning.frontier import frontier, shortfall
from cystiagent.studies.planning.goals import Goal

_RIVALS = 8  # for the answer to a question


def leaders(table: pd.DataFrame, goal: Goal) -> list[int]:
    """The answer and the frontiers, as the table now stands."""
    best = answer(table, goal)
    found = [] if best is None else [best]
    found += frontier(table["effort"].to_numpy(), table[f"{goal.effect}_averted"].to_numpy())
    if "net_cost" in table:
        found += frontier(table["net_cost"].to_numpy(), table["dalys_averted"].to_numpy())
    return list(dict.fromkeys(found))


def rivals(table: pd.DataFrame, goal: Goal) -> list[int]:
    """Those that only bad luck may have kept from leading, the likeliest first."""
    effect = table[f"{goal.effect}_averted"]
    margin = table[f"{goal.effect}_averted_high"] - effect
    affordable = table["effort_low"] <= (np.inf if goal.budget is None else goal.budget)
    asked = []
    if goal.target:
        asked = (
            table["effort"][affordable & (table["reached_high"] >= goal.probability)]
            .nsmallest(_RIVALS)
            .index
        )
        asked = [*asked, *table["reached"][affordable].nlargest(3).index]
    elif goal.budget is not None:
        asked = effect[affordable].nlargest(_RIVALS).index
    behind = shortfall(table["effort"].to_numpy(), effect.to_numpy()) / margin
    return [*asked, *behind[behind <= 1].sort_values().index]


def answer(table: pd.DataFrame, goal: Goal) -> int | None:
    """The cheapest that reaches the target, or else the most effective within the budget."""
    allowed = table if goal.budget is None else table[table["effort"] <= goal.budget]
    if goal.target:
        allowed = allowed[allowed["reached"] >= goal.probability]
        ranked = allowed.sort_values(["effort", "reached"], ascending=[True, False])
        return int(ranked.index[0]) if len(ranked) else None
    return None if goal.budget is None else int(allowed[f"{goal.effect}_averted"].idxmax())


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
