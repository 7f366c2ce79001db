"""A plan fits its budget and uses it, and is no more complicated than its gain is worth."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cystiagent as ca
from cystiagent.report.pages.district.plan_finding import finding
from cystiagent.studies.district.linked_runs import Linker
from cystiagent.studies.district.planning import allocation, choice, search
from cystiagent.studies.district.planning.for_budget import SHARES_OF_BUDGET
from cystiagent.studies.district.planning.trials import Trial
from tests.released import SECOND
from tests.studies.district.conftest import linked

SIZES = [120, 75, 58, 44, 36, 30, 90, 60]
# The costs of rings and of screening follow the infection, and so differ in linked runs.
SPACE = {
    "years_after": 1,
    "family": [
        {"target": "village", "people": ["treat", "screen"], "interval": [26, 52], "years": [1, 2]},
        {"target": "rings", "people": "treat", "interval": [17, 52], "years": 2},
    ],
}
QUICK = {"space": SPACE, "runs": 30, "final_runs": 100, "burn_in": 100, "checks": False}
LIMIT = 3  # standard errors


def district_of(sizes):
    names = [f"v{number}" for number in range(len(sizes))]
    return ca.load_district(pd.DataFrame({"village": names, "households": sizes}))


def rows(plan):
    return plan.summary().query("district_share == 0.7").set_index("scenario")


@settings(max_examples=8)
@given(
    sizes=st.lists(st.sampled_from([15, 30, 44, 60]), min_size=2, max_size=8),
    for_a_household=st.sampled_from([1, 3, 6, 12, 40]),
    seed=st.integers(1, 1_000),
)
def test_a_plan_fits_its_budget_and_nothing_within_it_does_better(sizes, for_a_household, seed):
    district, budget = district_of(sizes), for_a_household * sum(sizes)
    plan, smaller = (
        ca.plan(district, budget=share * budget, seed=seed, **QUICK) for share in (1, 0.7)
    )
    effort = rows(plan)["effort"]
    for name, share in SHARES_OF_BUDGET.items():
        assert effort[name] <= share * budget
    rivals = [plan.scenarios()[name] for name in (choice.SINGLE, choice.HALF)]
    scenarios = [
        ca.Scenario("none"),
        plan.scenarios()["plan"],
        smaller.scenarios()["plan"],
        *rivals,
    ]
    averted = linked(district, scenarios, 200, plan.settings["weeks"], seed=0).whole[
        "carrier_years"
    ]
    ours, *others = (averted[:, :1] - averted).T[1:]
    for other in others:
        gain = other - (1 + choice.SMALL_GAIN) * ours
        # The plan was chosen with half as many runs, and so with twice the variance.
        assert gain.mean() <= LIMIT * np.sqrt(3 * gain.var() / len(gain))


@pytest.mark.parametrize("error", [0.8, 1.0, 1.25])
def test_the_budget_is_used_however_the_costs_were_misjudged(error, monkeypatch):
    def misjudged(*arguments):
        options = village_options(*arguments)
        return replace(options, costs=error * options.costs)

    village_options = search.village_options
    monkeypatch.setattr(search, "village_options", misjudged)
    plan = ca.plan(district_of(SIZES * 3), budget=3_000, **QUICK | {"runs": 10, "final_runs": 40})
    found = rows(plan)
    assert 0.85 * 3_000 < found["effort"]["plan"] <= 3_000
    assert 0.8 * 1_500 < found["effort"]["half the budget"] <= 1_500
    assert "No programme" not in finding(plan)[0]


def test_a_plan_that_the_last_runs_put_over_budget_is_chosen_again(monkeypatch):
    labels, run = [], Linker.run

    def dearer(self, label, *arguments, **keywords):
        found = run(self, label, *arguments, **keywords)
        labels.append(label)
        if label.startswith("Judging"):
            found.whole["household_visits"] *= 1.5
        return found

    monkeypatch.setattr(Linker, "run", dearer)
    plan = ca.plan(district_of([30] * 6), budget=600, **QUICK | {"runs": 10, "final_runs": 30})
    assert "Judging 2" in labels
    assert 0 < rows(plan)["effort"]["plan"] <= 600


@pytest.mark.parametrize(
    "answer",
    [
        SimpleNamespace(success=False, x=None),
        SimpleNamespace(success=True, x=np.tile([0, 0, 1], 2)),
    ],
    ids=["fails", "overspends"],
)
def test_a_faulty_solver_still_gives_an_allocation_within_budget(answer, monkeypatch):
    monkeypatch.setattr(allocation, "milp", lambda *_, **__: answer)
    costs, effects = [np.array([0, 1, 3])] * 2, [np.array([0, 5, 9]), np.array([0, 3, 4])]
    assert allocation.allocate(costs, effects, 4) == [2, 1]
    assert allocation.allocate([own[1:] for own in costs], [own[1:] for own in effects], 1) is None


@pytest.mark.parametrize("unit", [1e-9, 1, 1e15])
def test_the_solver_works_in_any_currency(unit):
    costs = [unit * np.array([0, 2]), unit * np.array([0, 3]), unit * np.array([0, 3])]
    effects = [np.array([0, 3]), np.array([0, 4]), np.array([0, 4])]
    assert allocation.allocate(costs, effects, 6.001 * unit) == [0, 1, 1]


SINGLE, COVERING, PARTIAL = (1, 1, 1), (1, 2, 2), (0, 3, 3)


@pytest.mark.parametrize(
    ("gains", "noise", "expected"),
    [
        ((1, 3), 1, SINGLE),  # sure, but small
        ((20, 20), 200, SINGLE),  # large, but within noise
        ((10, 13), 1, COVERING),
        ((3, 7), 1, COVERING),
        ((10, 20), 1, PARTIAL),
    ],
)
def test_the_simplest_plan_that_is_not_clearly_beaten_is_chosen(gains, noise, expected):
    shared = np.random.default_rng(1).normal(0, 300, 100)  # only a paired difference sees past it
    single = 100 + shared - shared.mean()
    others = [single + gain + noise * np.tile([1, -1], 50) for gain in gains]
    trials = {
        one: Trial(averted, np.zeros(100))
        for one, averted in zip([SINGLE, COVERING, PARTIAL], [single, *others], strict=True)
    }
    assert choice.contenders([PARTIAL, COVERING, SINGLE]) == list(trials)
    assert choice.recommended(trials) == expected


@pytest.mark.parametrize(("effect", "expected"), [(99.5, (2, 2, 2)), (97, SINGLE)])
def test_the_same_effect_is_bought_at_the_lower_cost(effect, expected):
    trials = {
        SINGLE: Trial(np.full(10, 100.0), np.full(10, 900)),
        (2, 2, 2): Trial(np.full(10, effect), np.full(10, 700)),
    }
    assert choice.recommended(trials) == expected


def test_a_tie_is_called_and_no_village_is_left_out():
    """Two strategies that hardly differ, and enough for either."""
    family = {"target": "village", "people": "treat", "interval": [27, 28], "years": 2}
    options = QUICK | {"space": {"years_after": 1, "family": [family]}}
    plan = ca.plan(district_of([30, 44, 60]), budget=10_000, **options)
    assert plan.by_village()["strategy"].nunique() == 1
    assert (plan.by_village()["effort"] > 0).all()
    comparison = plan.comparison()
    assert comparison["recommended"].sum() == 1
    assert comparison["tied"].any()
    text = " ".join(finding(plan))
    assert "give every village the same programme" in text
    assert "The plan ties with" in text
    assert "An earlier version" not in text


def test_a_plan_of_an_earlier_release_says_to_plan_again():
    assert "Plan again" in finding(ca.load_results(SECOND / "district-plan"))[0]
