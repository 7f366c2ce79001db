import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.model.goals import Goal
from cystiagent.stats.intervals import chance_estimate, mean_estimate
from cystiagent.studies.planning import contest, racing
from cystiagent.studies.planning.estimates import on_one_baseline
from cystiagent.studies.planning.measures import Measures

SMALL = {"years_after": 1, "family": {"people": "treat", "interval": 26, "years": 2}}
# Cost, mean effect, and chance of reaching a target.
STRATEGIES = {
    "none": (0, 0, 0),
    "cheap": (100, 50, 0.1),
    "strong": (400, 100, 0.95),
    "its twin": (400, 100, 0.95),
    "below the line": (250, 60, 0.95),
    "useless": (300, 10, 0),
}


def kept(goal):
    """Luck is far larger than the gaps, but nearly all of it is shared."""
    generator, runs, rows = np.random.default_rng(1), {}, []
    luck = generator.normal(0, 200, 100)
    for place, (cost, effect, chance) in enumerate(STRATEGIES.values()):
        own = (effect + luck - luck.mean() + generator.normal(0, 5, 100)) * bool(cost)
        runs[place] = {"carrier_years": own}
        rows.append(
            {"effort": cost}
            | mean_estimate(np.full(100, cost)).columns("spent")
            | chance_estimate(np.arange(100) < 100 * chance).columns("reached")
        )
    return {list(STRATEGIES)[place] for place in racing.hopeful([pd.DataFrame(rows)], goal, runs)}


@pytest.mark.parametrize(
    ("budget", "target", "needed"),
    [(None, None, False), (260, None, True), (None, "elimination", True), (200, None, False)],
)
def test_a_strategy_off_the_frontier_stays_only_if_it_may_be_the_answer(budget, target, needed):
    found = kept(Goal.checked("carrier_years", budget, target, 0.8))
    assert found >= {"none", "cheap", "strong", "its twin"}
    assert ("below the line" in found) == needed


def test_a_plan_gives_its_runs_to_those_that_may_win():
    family = {"people": ["treat", "screen"], "pigs": ["none", "vaccinate", "treat"]}
    space = {"years_after": 1, "family": family | {"interval": [26, 52], "years": 2}}
    table = ca.plan(space=space, runs=200, final_runs=300, burn_in=100, checks=False).strategies()
    assert table["runs"].min() < 200
    assert set(table["runs"][table["on_frontier"]]) == {300}
    assert set(table["runs"][table["finalist"]]) == {300}


def test_a_gain_too_small_to_matter_gets_no_more_runs():
    """The last two are nearly level, so only one of them is on the frontier."""
    noise = np.random.default_rng(1).normal(0, 0.1, 100)
    rows = [
        {"effort": cost} | mean_estimate(np.full(100, cost)).columns("spent")
        for cost in (0, 100, 50, 50)
    ]
    effects = [0 * noise, 100 + noise, 60 + noise, 59.99 - noise]
    runs = {place: {"carrier_years": one} for place, one in enumerate(effects)}
    goal = Goal.checked("carrier_years", None, None, 0.8)
    assert len(racing.hopeful([pd.DataFrame(rows)], goal, runs)) == 3
    runs[3] = {"carrier_years": 59.99 + 100 * (noise - noise.mean())}  # now it may gain much
    assert len(racing.hopeful([pd.DataFrame(rows)], goal, runs)) == 4


def test_effects_are_scaled_to_one_baseline():
    lucky = {
        "effort": 100,
        "carrier_years_averted": 30,
        "carrier_years_averted_share": 0.5,
        "epilepsy_cases_averted_high": 4,
        "epilepsy_net_cost": 60,
        "net_cost": 60,
    }
    columns = {name: np.full(3, value) for name, value in lucky.items()}
    table = on_one_baseline(columns, np.array([30.0, 60, 0]))
    scaled = {
        "carrier_years_averted": 15,
        "epilepsy_cases_averted_high": 2,
        "epilepsy_net_cost": 80,
    }
    assert table.to_dict("records") == [lucky, lucky | scaled, lucky]


def test_a_final_in_two_parts_has_the_figures_of_one(monkeypatch):
    options = {"runs": 50, "final_runs": 100, "burn_in": 50, "checks": False, "epilepsy_rate": 1}
    parted = ca.plan(space=SMALL, **options)
    monkeypatch.setattr(contest, "_FINAL_PARTS", ())
    whole = ca.plan(space=SMALL, **options)
    pd.testing.assert_frame_equal(parted.yearly(), whole.yearly(), rtol=1e-9)
    pd.testing.assert_frame_equal(parted.strategies(), whole.strategies(), rtol=1e-9)


def test_a_plan_keeps_no_weekly_counts(monkeypatch):
    measure, given = Measures.__call__, []
    monkeypatch.setattr(Measures, "__call__", lambda *a: given.append(measure(*a)) or given[-1])
    ca.plan(space=SMALL, runs=10, final_runs=10, burn_in=10, checks=False)
    views = [one for arrays in given for one in arrays.values() if one.base is not None]
    assert given
    assert all(one.base.size <= 10 * one.size for one in views)
