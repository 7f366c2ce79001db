"""Which strategies are worth more runs.

One is dropped only when, by three standard errors, it has no worthwhile gain over the others.
Strategies are compared run by run, since they share their luck.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.model.goals import Goal
from cystiagent.stats.intervals import Z_95
from cystiagent.studies.planning.choice import MOST_OF
from cystiagent.studies.planning.frontier import frontier

_ERRORS = 3
_WORTHWHILE = 0.01  # of the largest effect; about the error of the final figures
# For each way to count DALYs, the prefix of its columns and the measure that they follow.
_DALYS = {"epilepsy_": "discounted_epilepsy", "": "shedder_years"}


def hopeful(tables: Sequence[pd.DataFrame], goal: Goal, runs: Mapping[int, Arrays]) -> list[int]:
    """Those of `runs` that may yet reach a frontier, or be the answer at any table's prices."""
    table, effects = tables[0].loc[list(runs)], _by_run(runs, goal.effect)
    near = _near_frontier(table["effort"].to_numpy(), effects)
    for prefix, measure in _DALYS.items():
        if f"{prefix}net_cost" in table:
            near |= _near_frontier(table[f"{prefix}net_cost"].to_numpy(), _by_run(runs, measure))
    for one in tables:
        near |= _may_answer(one.loc[table.index], goal, effects)
    return sorted({0, *table.index[near]})


def possible_answers(table: pd.DataFrame, goal: Goal, runs: Mapping[int, Arrays]) -> list[int]:
    """With doing nothing, against which all are measured."""
    table = table.loc[list(runs)]
    return sorted({0, *table.index[_may_answer(table, goal, _by_run(runs, goal.effect))]})


def _by_run(runs: Mapping[int, Arrays], measure: str) -> NDArray[np.float64]:
    return np.array([own[measure] for own in runs.values()], float)


def _may_be_ahead(gaps: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Of differences, as [strategy, run]."""
    errors = gaps.std(axis=1, ddof=1) / np.sqrt(gaps.shape[1])
    return np.asarray(gaps.mean(axis=1) + _ERRORS * errors >= -1e-9)


def _near_frontier(costs: NDArray[Any], effects: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Each is compared with the mix of two strategies on the frontier that has its cost."""
    line = frontier(costs, effects.mean(axis=1))
    mixes = [np.interp(costs, costs[line], run) for run in effects[line].T]
    worthwhile = _WORTHWHILE * effects.mean(axis=1).max()
    near = _may_be_ahead(effects - np.column_stack(mixes) - worthwhile)
    near[line] = True
    return near


def _may_answer(table: pd.DataFrame, goal: Goal, effects: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Unless another is surely allowed, and either does more, or does enough for less."""
    spent = table["spent"].to_numpy()
    margin = _ERRORS / Z_95 * (table["spent_high"] - table["spent_low"]).to_numpy() / 2
    budget = np.inf if goal.budget is None else goal.budget
    sure = spent + margin <= budget
    strongest = effects[sure][effects[sure].mean(axis=1).argmax()]
    kept = _may_be_ahead(effects - strongest - _WORTHWHILE * strongest.mean())
    kept |= (effects == strongest).all(axis=1)
    if goal.target:
        chance = table["reached"].to_numpy()
        low, high = (
            chance + _ERRORS / Z_95 * (table[f"reached_{side}"].to_numpy() - chance)
            for side in ("low", "high")
        )
        may_do, does = high >= min(goal.probability, chance[sure].max()), low >= goal.probability
    elif goal.budget is None:
        may_do = _may_be_ahead(effects - MOST_OF * strongest)
        does = ~_may_be_ahead(MOST_OF * strongest - effects)
    else:
        may_do = does = kept
    cheapest = (spent + margin)[sure & does].min(initial=np.inf)
    return np.asarray((spent - margin <= budget) & (kept | (may_do & (spent - margin <= cheapest))))
