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
_GOALS: dict[str, dict[str, Any]] = {
    "No goal": {},
    "Budget of 2,000": {"budget": 2_000},
    "Taeniasis to 0.5%": {"target": "taeniasis=0.5%"},
}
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
    ours, best = truth.loc[plan.recommendation()], truth.loc[truth["recommended"].idxmax()]
    return {
        "runs": plan.settings["scenario_runs"],
        "same": ours["recommended"],
        "effect": ours[_EFFECT] / best[_EFFECT],
        "spent": ours["spent"] / best["spent"],
        "missed": missed.max() / truth[_EFFECT].max(),
    }


def _rows(goal: str, asked: dict[str, Any]) -> Iterator[dict[str, str]]:
    long = _keeping_all(runs=_MANY_RUNS, final_runs=_MANY_RUNS, seed=0, **asked)
    truth = long.strategies().set_index("strategy")
    for label, make in (("As it is", _plan), ("None dropped", _keeping_all)):
        found = pd.DataFrame(_judged(make(seed=seed, **asked), truth) for seed in _SEEDS)
        yield {
            "Goal": goal,
            "Plan": label,
            "Scenario runs": f"{round(found['runs'].mean(), -3):,.0f}",
            "Same recommendation": f"{found['same'].sum()} of {len(found)}",
            "Its effect, lowest": f"{found['effect'].min():.0%}",
            "Its cost, highest": f"{found['spent'].max():.0%}",
            "Gain missed, mean and worst": "{:.1%}, {:.1%}".format(
                *found["missed"].agg(["mean", "max"])
            ),
        }


def table() -> Iterator[str]:
    yield (
        f"The example village is planned with {len(_SEEDS)} seeds, without checks. Each plan is "
        f"judged by a long one that runs every strategy {_MANY_RUNS:,} times. The effect and cost "
        "of its recommendation are shares of those of the long plan's. The gain missed is the most "
        "by which any strategy lies above the plan's frontier, as a share of the largest effect."
    )
    yield markdown(pd.DataFrame(row for goal in _GOALS.items() for row in _rows(*goal)))
