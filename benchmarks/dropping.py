"""What a plan loses by dropping strategies early."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.measure import markdown
from cystiagent.studies.planning import racing
from cystiagent.studies.planning.frontier import frontier

_SEEDS, _MANY_RUNS = range(1, 11), 3_000
_EFFECT = "carrier_years_averted"
_plan = partial(ca.plan, "example", checks=False)


def _keeping_all(**options: Any) -> ca.Plan:
    with patch.object(racing, "hopeful", lambda tables, goal, runs: list(runs)):
        return _plan(**options)


def _judged(plan: ca.Plan, truth: pd.DataFrame) -> dict[str, float]:
    """By the figures of the long plan."""
    own = plan.strategies().set_index("strategy").loc[truth.index]
    shown = truth[own["on_frontier"]]
    line = shown.iloc[frontier(shown["effort"].to_numpy(), shown[_EFFECT].to_numpy())]
    missed = truth[_EFFECT] - np.interp(truth["effort"], line["effort"], line[_EFFECT])
    return {
        "runs": plan.settings["scenario_runs"],
        "same": truth["recommended"][plan.recommendation()],
        "missed": missed.max() / truth[_EFFECT].max(),
    }


def table() -> Iterator[str]:
    long = _keeping_all(runs=_MANY_RUNS, final_runs=_MANY_RUNS, seed=0)
    truth, rows = long.strategies().set_index("strategy"), []
    for label, make in (("As it is", _plan), ("With none dropped", _keeping_all)):
        found = pd.DataFrame(_judged(make(seed=seed), truth) for seed in _SEEDS)
        rows.append(
            {
                "Default plan": label,
                "Scenario runs": f"{round(found['runs'].mean(), -3):,.0f}",
                "Same recommendation": f"{found['same'].sum()} of {len(found)}",
                "Gain missed, mean": f"{found['missed'].mean():.1%}",
                "Gain missed, worst seed": f"{found['missed'].max():.1%}",
            }
        )
    yield (
        f"The example village is planned with {len(_SEEDS)} seeds, without checks. Each plan is "
        f"judged by one that runs every strategy {_MANY_RUNS:,} times. The gain missed is the most "
        "by which any strategy lies above the plan's frontier, as a share of the largest effect."
    )
    yield markdown(pd.DataFrame(rows))
