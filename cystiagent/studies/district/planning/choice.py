"""Which allocation to recommend: the simplest that no other clearly beats."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.model.scenario import Scenario
from cystiagent.stats.intervals import mean_estimate
from cystiagent.storage.messages import messages_column
from cystiagent.studies.district.planning.trials import Allocation, Trial

SAME_FOR_ALL, MIX_FOR_ALL, MIX = "one strategy", "mix in all villages", "mix in some villages"
SMALL_GAIN = 0.05  # of the simpler plan's effect
_SAME_EFFECT = 0.01  # a share of it
_CONTENDERS = {SAME_FOR_ALL: 3, MIX_FOR_ALL: 2, MIX: 2}  # the most of each kind; simplest first


def kind_of(allocation: Allocation) -> str:
    if not all(allocation):
        return MIX
    return SAME_FOR_ALL if len(set(allocation)) == 1 else MIX_FOR_ALL


def contenders(ranked: Sequence[Allocation]) -> list[Allocation]:
    """The best few of each kind, with the simplest kind first."""
    return [
        allocation
        for kind, most in _CONTENDERS.items()
        for allocation in [one for one in ranked if kind_of(one) == kind][:most]
    ]


def clearly_beats(one: Trial, other: Trial) -> bool:
    """Run by run, its gain is beyond noise, and large enough to matter."""
    gain = mean_estimate(one.averted - other.averted)
    return bool(gain.low > 0 and gain.value >= SMALL_GAIN * other.averted.mean())


def recommended(trials: Mapping[Allocation, Trial]) -> Allocation:
    """The first that is not clearly beaten, or a cheaper one of its kind with the same effect.

    `trials` are in the order of `contenders`.
    """
    unbeaten = {
        allocation: own
        for allocation, own in trials.items()
        if not any(clearly_beats(other, own) for other in trials.values())
    }
    first = next(iter(unbeaten))
    effect = unbeaten[first].averted.mean()
    as_good = [
        allocation
        for allocation, own in unbeaten.items()
        if kind_of(allocation) == kind_of(first)
        and own.averted.mean() >= effect - _SAME_EFFECT * abs(effect)
    ]
    return min(as_good, key=lambda allocation: trials[allocation].spent.mean())


def is_simpler(kind: str, than: str) -> bool:
    kinds = list(_CONTENDERS)
    return kinds.index(kind) < kinds.index(than)


def comparison(
    trials: Mapping[Allocation, Trial], plan: Allocation, strategies: Sequence[Scenario]
) -> pd.DataFrame:
    """A row for each contender, with its gain over the plan in the same runs."""
    rows: list[dict[str, Any]] = []
    for allocation, own in trials.items():
        kind, ours = kind_of(allocation), trials[plan]
        single = strategies[allocation[0]] if kind == SAME_FOR_ALL else None
        gain = mean_estimate(own.averted - ours.averted)
        rows.append(
            {
                "kind": kind,
                "strategy": single and single.name,
                "description": single and single.description,
                "recommended": allocation == plan,
                "tied": allocation != plan and not clearly_beats(ours, own),
                "villages_treated": np.count_nonzero(allocation),
                "villages_changed": np.not_equal(allocation, plan).sum(),
                "effort": own.spent.mean(),
                **mean_estimate(own.averted).columns("effect"),
                **gain.columns("gain"),
                "gain_share": gain.value / ours.averted.mean() if ours.averted.any() else np.nan,
            }
        )
    return pd.DataFrame(rows).assign(
        description=messages_column(row["description"] for row in rows)
    )
