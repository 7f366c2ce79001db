import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cystiagent as ca
from cystiagent.stats.intervals import Z_95, mean_estimate
from cystiagent.studies.common.course import present_value, yearly_totals
from cystiagent.studies.common.economics import Economics
from cystiagent.studies.planning import frontier
from cystiagent.studies.planning.space import load_space

FAMILY = {"people": ["none", "treat"], "pigs": ["none", "treat"], "interval": [17, 52], "years": 2}
SMALL = {"years_after": 2, "family": [FAMILY, FAMILY | {"target": "rings"}]}
QUICK = {"space": SMALL, "runs": 100, "final_runs": 500, "burn_in": 100, "checks": False}
# Made up for the tests.
COSTS = {"currency": "USD", "niclosamide_dose": 2, "oxfendazole_dose": 3}
COSTS |= {"tongue_inspection": 5, "household_visit": 7}


@pytest.fixture(scope="module")
def small():
    return ca.plan(**QUICK, budget=900)


def totals(results, outcome, scenario):
    return results.outcome(outcome, scenario)[:, 1:].sum(axis=1)


def test_dominance_and_extended_dominance():
    effort, effect = np.array([[0, 10, 12, 20, 30, 30, 50], [0, 10, 9, 11, 20, 20, 21]], float)
    assert frontier.standings(effort, effect).tolist() == [
        *("frontier", "frontier", "dominated", "extendedly dominated"),
        *("frontier", "dominated", "frontier"),
    ]
    ratios = frontier.incremental_ratios(effort, effect)
    assert np.nan_to_num(ratios, nan=-1).tolist() == [-1, 1, -1, -1, 2, -1, 20]


@given(
    st.lists(
        st.tuples(st.integers(-5, 20), st.integers(-5, 20)), min_size=1, max_size=9, unique=True
    )
)
def test_the_frontier_is_what_no_option_or_mix_beats(options):
    def beaten(cost, gain):
        others = sorted(set(options) - {(cost, gain)})
        return any(c <= cost and g >= gain for c, g in others) or any(
            c1 < cost < c2 and (gain - g1) * (c2 - c1) < (g2 - g1) * (cost - c1)
            for (c1, g1), (c2, g2) in combinations(others, 2)
        )

    found = frontier.frontier(*np.array(options, float).T)
    assert set(found) == {place for place, option in enumerate(options) if not beaten(*option)}


def test_discounting():
    weekly = np.zeros(157, np.uint32)
    weekly[[0, 1, 52, 53, 156]] = 1000, 1, 2, 11, 121
    assert yearly_totals(weekly).tolist() == [3, 11, 121]
    assert present_value(yearly_totals(weekly), 0.1) == pytest.approx(3 + 10 + 100)


def test_doses_visits_and_money_are_counted_exactly():
    census = pd.DataFrame(
        {"x": [0, 50, 900], "y": 0, "humans": [2, 3, 5], "pigs": [4, 0, 1], "traveler": 0}
    )
    everyone = {"participation": 1}
    family = {"people": "treat", "pigs": "treat", "interval": 26, "years": 2}
    family |= {"treat_people": everyone | {"doses": 2}, "treat_pigs": everyone | {"min_age": 0}}
    space = {"family": family, "discount_rate": "10%"}
    counted, priced = (
        ca.plan(census, space=space | more, runs=10, final_runs=10, checks=False)
        .strategies()
        .iloc[1]
        for more in ({}, {"costs": COSTS})
    )
    assert counted[["doses", "tests", "visits", "effort"]].tolist() == [4 * (20 + 5), 0, 4 * 3, 112]
    assert priced["effort"] == pytest.approx(2 * (20 * 2 + 5 * 3 + 3 * 7) * (1 + 1 / 1.1))
    assert priced["spent"] == 4 * (20 * 2 + 5 * 3 + 3 * 7)


def test_finalists_are_rerun_on_fresh_seeds_and_equal_their_scenario_files(small, tmp_path):
    row = small.strategies().query("chosen").iloc[0]
    name, file = row["strategy"], small.save(tmp_path) / "finalists" / f"{row['strategy']}.toml"
    results = ca.simulate("example", ["none", file], runs=600, weeks=260, burn_in=100)
    fresh, end = slice(100, None), results.scenarios[name].last_round(260) + 26
    carriers = {
        one: results.outcome("taeniasis", one) * results.population()[["people"]].to_numpy()
        for one in ("none", name)
    }
    averted = (carriers["none"] - carriers[name])[fresh, 1:].sum(axis=1) / 52
    assert row.filter(regex="carrier_years_averted(_low|_high)?$").tolist() == pytest.approx(
        mean_estimate(averted)
    )
    assert row["eliminated_end"] == results.outcome("eliminated", name)[fresh, end].mean()
    assert row["eliminated_later"] == results.outcome("eliminated", name)[fresh, end + 104].mean()
    level = np.maximum(1, carriers["none"][:, 1:].mean(axis=1, keepdims=True) / 2)
    assert (
        row["rebound"]
        == (carriers[name][:, end : end + 105] >= level - 1e-9)[fresh].any(axis=1).mean()
    )


def test_the_frontier_is_that_of_an_exhaustive_run_within_noise(small):
    scenarios = [strategy.scenario for strategy in load_space(SMALL).strategies]
    counts = ["niclosamide_doses", "pigs_treated", "pigs_inspected", "household_visits"]
    every = ca.simulate(
        "example",
        scenarios,
        runs=4000,
        weeks=260,
        burn_in=100,
        seed=2,
        outcomes=["taeniasis", *counts],
    )
    years = {
        name: totals(every, "taeniasis", name) * every.population()["people"] / 52
        for name in every.scenarios
    }
    true = pd.DataFrame(
        {
            name: {
                "effort": sum(totals(every, count, name).mean() for count in counts),
                "effect": (years["none"] - years[name]).mean(),
            }
            for name in every.scenarios
        }
    ).T
    table = small.strategies().set_index("strategy").loc[true.index]
    noise = 3.5 * (table["carrier_years_averted_high"] - table["carrier_years_averted"]) / Z_95
    truly_behind = frontier.shortfall(true["effort"].to_numpy(), true["effect"].to_numpy())
    seen_behind = frontier.shortfall(
        table["effort"].to_numpy(), table["carrier_years_averted"].to_numpy()
    )
    assert (truly_behind <= noise)[table["on_frontier"]].all()
    assert (seen_behind <= noise)[truly_behind == 0].all()
    assert (truly_behind > noise).sum() >= 3  # so a wrong frontier would be seen
    assert table["finalist"][table["on_frontier"]].all()


def test_the_best_within_a_budget(small):
    affordable = small.strategies().query("effort <= 900").set_index("strategy")
    assert small.choice() == affordable["carrier_years_averted"].idxmax()


def test_the_cheapest_that_reaches_a_target_or_none(tmp_path):
    found = ca.plan(**QUICK, target="taeniasis=1%", probability="70%")
    assert found.choice() == found.strategies().query("reached >= 0.7")["strategy"].iloc[0]
    hopeless = ca.plan(**QUICK, target="lasting-elimination", probability=0.99, budget=500)
    assert hopeless.choice() is None
    assert "No strategy within the budget of 500" in ca.write_report(hopeless, tmp_path).read_text(
        encoding="utf-8"
    )


def test_strategies_that_cannot_be_told_apart_are_named(tmp_path):
    twins = {
        "family": {
            "target": "rings",
            "radius": [5000, 6000],
            "people": "treat",
            "interval": 52,
            "years": 1,
        }
    }
    found = ca.plan(**QUICK | {"space": twins}, budget=5000)
    assert found.strategies().query("chosen")["tied_with"].item() == "ring6000-nic-52w-1y"
    assert (
        "cannot tell it apart from \N{LEFT DOUBLE QUOTATION MARK}In rings of 6000"
        in ca.write_report(found, tmp_path).read_text(encoding="utf-8")
    )


def test_dalys_follow_shedding_and_pig_losses_follow_heavy_pigs():
    draws = {"dalys": 0.001, "human_cost": 0.5, "loss_per_pig": 30.0, "cases": 0.0002, "noise": 0.0}
    economics = Economics(None, pd.DataFrame(draws, range(4)), priced=True, method="shedding")
    # 2% of people shed, so 40 shedder-years stand for the burden of 2,000 person-years.
    programme = {
        "shedder_years": np.full(4, 40.0),
        "heavy_pigs": np.full(4, 10.0),
        "effort": np.full(4, 1500.0),
    }
    nothing = {name: np.zeros(4) for name in programme}
    runs = {
        name: one | {"baseline_shedding": np.full(4, 0.02)}
        for name, one in (("none", nothing), ("it", programme))
    }
    columns = economics.columns(runs["it"])
    assert [
        columns[name] for name in ("dalys_averted", "losses_averted", "net_cost")
    ] == pytest.approx([2, 1300, 200])
    curve = economics.acceptability(runs, np.linspace(0, 190, 20) + 0.5).query("strategy == 'it'")
    assert curve["probability"].equals(1.0 * (curve["value_of_daly"] > 100))
    # A case brings 0.001 / 0.0002 DALYs, and costs 0.5 / 0.0002.
    by_cases = replace(economics, method="cases")
    averting = runs["it"] | {"discounted_epilepsy": np.full(4, 3.0)}
    columns = by_cases.columns(averting)
    assert columns["epilepsy_dalys_averted"] == pytest.approx(15)
    assert columns["epilepsy_losses_averted"] == pytest.approx(3 * 2500 + 300)
    assert by_cases.effect(averting)["epilepsy_dalys"] == pytest.approx(15)


def test_the_default_space_is_large_and_within_its_budget_of_runs():
    assert 200 <= len(load_space(None).strategies) - 1 <= (200_000 - 64 * 1500) // 400 - 1


def test_the_command(cli):
    costs = "".join(f"{key} = {json.dumps(value)}\n" for key, value in COSTS.items())
    Path("space.toml").write_text(
        f'[[family]]\npeople = "treat"\ninterval = [26, 52]\nyears = [1, 2]\n[costs]\n{costs}'
    )
    options = "--space space.toml --burden tanzania --runs 20 --final-runs 40 --out out --json"
    assert json.loads(cli("plan", *options.split()).out)["choice"] is None
    table = pd.read_csv("out/strategies.csv")
    assert (len(table), table["on_frontier"].dtype) == (5, bool)
    assert table["extra_cost_per_extra_daly"].notna().any()
    assert (
        pd.read_csv("out/acceptability.csv")
        .groupby("value_of_daly")["probability"]
        .sum()
        .round(9)
        .eq(1)
        .all()
    )
    first = Path("out/report.html").read_bytes()
    assert b"Each case of epilepsy that is averted" in first
    cli("report", "out")
    assert Path("out/report.html").read_bytes() == first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"space": {"family": FAMILY | {"treat_people": {"participation": [0.5, 0.9]}}}},
            "not searched",
        ),
        ({"space": {"family": FAMILY | {"intervals": 3}}}, "Did you mean 'interval'"),
        ({"space": {"family": FAMILY | {"radius": 50}}}, "only to target"),
        ({"space": {"family": {"people": "treat", "years": 1}}}, "interval needs"),
        ({"space": {"never_people": 0.4}}, "must not exceed 1"),
        ({"space": {"costs": COSTS}}, "no price for vaccine_dose, stool_test"),
        (
            {"space": SMALL | {"costs": COSTS | {"currency": "PEN"}}, "burden": "tanzania"},
            "one currency",
        ),
        ({"effect": "dalys"}, "burden file"),
        ({"space": {"family": FAMILY | {"drug": "ivermectin"}}}, "unknown drug"),
        ({"space": {"family": {"latrines": 0.9}, "costs": COSTS}}, "no price for latrine"),
        ({"target": "taeniasis"}, "as in taeniasis=0.5%"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(ca.InputError, match=message):
        ca.plan(**options)


def test_a_family_keeps_the_usual_assumptions_of_its_target_unless_it_changes_them():
    rings = {"target": "rings", "people": "treat", "interval": 17, "years": 2}
    _, usual, changed = load_space(
        {"family": [rings, rings | {"name": "one", "treat_people": {"doses": 1}}]}
    ).strategies
    assert usual in load_space(None).strategies
    assert changed.scenario.name == "one-ring100-nic-17w-2y"
    assert changed.scenario.interventions[0].actions[1] == ca.TreatPeople(
        participation=0.85, doses=1
    )


def test_the_interval_of_a_net_cost_holds_the_error_of_the_cost():
    noise = np.random.default_rng(1).normal(size=4000)
    draws = {"dalys": 0.001, "human_cost": 0, "loss_per_pig": 0, "cases": 0.0002, "noise": noise}
    effort = np.arange(100.0)
    runs = {"discounted_epilepsy": np.ones(100), "heavy_pigs": np.ones(100), "effort": effort}
    economics = Economics(None, pd.DataFrame(draws), priced=True)
    found = economics.columns(runs) | economics.costs_per_daly(runs)
    width = np.ptp(np.quantile(noise, [0.025, 0.975])) * effort.std(ddof=1) / 10
    for column, dalys in (("epilepsy_net_cost", 1), ("epilepsy_gross_cost_per_daly", 5)):
        assert found[f"{column}_high"] - found[f"{column}_low"] == pytest.approx(
            width / dalys, rel=0.01
        )
