"""Sharing a budget, and the same results however the runs are carried out."""

import itertools
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster

import cystiagent as ca
from cystiagent.engine.driver.linked import LinkedExperiment
from cystiagent.studies.district.planning.allocation import allocate, spillover, value_of_knowing
from cystiagent.studies.planning.space import load_space
from tests.common import LOOPBACK, same
from tests.studies.district.conftest import FIT

FAMILY = {"target": "village", "people": ["treat"], "pigs": ["none"], "years": [2]}
SPACE = {"years_after": 2, "family": [FAMILY | {"interval": [26, 52]}]}
BUDGET = 700
PLAN = {"space": SPACE, "budget": BUDGET, "runs": 40, "final_runs": 300}


@pytest.fixture(scope="module")
def plan(district, fit):
    return ca.plan(district, calibration=fit, workers=1, **PLAN)


@pytest.mark.parametrize("seed", range(10))
def test_the_solver_finds_what_trying_everything_finds(seed):
    costs, effects = np.random.default_rng(seed).random((2, 5, 4))
    costs[:, 0], villages = 0, np.arange(5)
    every = np.array(list(itertools.product(range(4), repeat=5)))
    best = effects[villages, every].sum(axis=1)[costs[villages, every].sum(axis=1) <= 1].max()
    chosen = allocate(list(costs), list(effects), 1)
    assert costs[villages, chosen].sum() <= 1
    assert effects[villages, chosen].sum() == pytest.approx(best, rel=1e-3)


def test_known_answers_for_spillover_and_the_value_of_a_survey():
    contacts = np.array([[0.0, 1], [1, 0]])
    assert spillover(contacts, np.array([50, 50]), 0.5) == pytest.approx([2, 2])
    prevalence = np.array([0.0, 1])
    assert value_of_knowing(prevalence, np.array([[0, -2], [0, 4]])) == pytest.approx(1)
    assert value_of_knowing(prevalence, np.array([[0, 1], [0, 4]])) == pytest.approx(0)


def test_the_plan_is_as_good_as_the_best_of_all_allocations(district, fit, plan):
    options, scenarios = load_space(SPACE, "field").scenarios, []
    for number, chosen in enumerate(itertools.product(options, repeat=len(district))):
        parts = [
            replace(part, villages=[name])
            for name, one in zip(district.names, chosen, strict=True)
            for part in one.interventions
        ]
        scenarios.append(replace(options[1], name=f"allocation {number}", interventions=parts))
    runs = {"runs": 300, "weeks": plan.settings["weeks"], "seed": 5, "calibration": fit}
    summary = ca.simulate(district, [*scenarios, plan.scenarios()["plan"]], **runs).summary()
    summary = summary.query("district_share == 0.7").set_index("scenario")
    effort = summary["niclosamide_doses"] + summary["household_visits"]
    averted = summary["carrier_years_averted"]
    error = (summary["carrier_years_averted_high"] - averted)["plan"] / 1.96
    affordable = averted[effort <= BUDGET]
    assert 5 < len(affordable) < 20
    assert averted["plan"] > affordable.max() - 3 * np.sqrt(2) * error
    # Its cost is a mean too, so new runs can put it just over the budget.
    own = plan.scenarios()["plan"].by_village(district.names)
    alone = map(partial(ca.simulate, biology="field", runs=300), district.villages, own)
    variance = sum(one.outcome("niclosamide_doses").sum(axis=1).var() for one in alone)
    assert effort["plan"] < BUDGET + 3 * np.sqrt(2 * variance / 300)
    assert affordable.median() < affordable.max() - 3 * np.sqrt(2) * error  # the check can fail


def test_the_tables_add_up(plan):
    villages = plan.by_village()
    summary = plan.summary().query("district_share == 0.7").set_index("scenario")
    for name in ("effort", "carrier_years_averted"):
        assert villages[name].sum() == pytest.approx(summary.loc["plan", name])
    assert ((villages["strategy"] == "none") == (villages["effort"] == 0)).all()
    rising = summary.loc[["none", "half the budget", "plan", "double the budget"]]
    assert rising["carrier_years_averted"].is_monotonic_increasing
    assert list(villages.dropna(subset="value_of_survey")["village"]) == ["=Cruz"]
    assert set(plan.weekly()["village"]) == set(villages["village"])


def test_a_budget_that_buys_nothing(district, fit, tmp_path):
    plan = ca.plan(district, calibration=fit, **PLAN | {"budget": 1, "final_runs": 10})
    assert set(plan.by_village()["strategy"]) == {"none"}
    page = ca.write_report(plan, tmp_path).read_text(encoding="utf-8")
    assert "No programme that helps fits the budget" in page
    assert "<b>Baja" not in page


def test_threads_and_a_cluster_change_nothing(district, fit, plan):
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as cluster:
        for way in ({"workers": 2}, {"scheduler": cluster.scheduler_address}):
            again = ca.calibrate(district, **FIT, **way)
            assert same(again, fit.tables())
            assert same(ca.plan(district, calibration=again, **PLAN, **way), plan.tables())


def test_a_stopped_plan_resumes(district, fit, plan, tmp_path, monkeypatch):
    calls, threads, run = [], set(), LinkedExperiment.run

    def stopping(self, runs):
        threads.add(threading.current_thread())
        calls.append(len(runs.keys))
        if len(calls) == 4:
            raise KeyboardInterrupt
        return run(self, runs)

    monkeypatch.setattr(LinkedExperiment, "run", stopping)
    options = PLAN | {"calibration": fit, "out": tmp_path, "workers": 1}
    calls[:] = [0] * 4
    ca.plan(district, **options | {"out": None})
    whole = sum(calls)
    calls.clear()
    with pytest.raises(KeyboardInterrupt):
        ca.plan(district, **options)
    for thread in threads:  # a stopped batch does not wait for the chunk that it has begun
        thread.join()
    calls[:] = [0] * 4
    assert same(ca.plan(district, resume=True, **options), plan.tables())
    assert 0 < sum(calls) < whole
    assert same(ca.load_results(tmp_path), plan.tables())
