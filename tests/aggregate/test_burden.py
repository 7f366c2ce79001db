"""The burden model against the figures of Trevisan et al. (2016), and its own arithmetic."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import cystiagent as ca
from cystiagent.aggregate.burden.costs import human_costs
from cystiagent.aggregate.burden.health import counted_years, health_burden
from cystiagent.aggregate.burden.inputs import INPUTS
from cystiagent.aggregate.burden.place import load_place
from cystiagent.aggregate.burden.rates import burden_rates
from cystiagent.aggregate.burden.sampling import CARE_GROUPS, at_means, draw

# The point value, and the 2.5% and 97.5% quantiles.
REFERENCE = {
    "incident_cases": (17840.96, 5666, 36_227),
    "deaths": (211.76, 37, 612),
    "yld": (18778.36, 5672, 40_300),
    "yll": (13039.68, 2250, 37_713),
    "daly": (31818.05, 9136, 72_078),
    "hospital_cost": (408_352, 114_400, 930_900),
    "doctor_cost": (64_238, 8660, 179_900),
    "healer_cost": (79_085, 2200, 327_500),
    "medication_cost": (64_826, 20_150, 134_700),
    "inactivity_cost": (4_548_378, 354_400, 16_144_000),
    "pig_loss": (2_770_358, 1_090_000, 5_382_000),
    "total_cost": (7_935_236, 2_700_000, 20_026_000),
    "cost_per_case": (105.40, 22.4, 281.8),
}
CORRELATIONS = {
    "daly": {"prev": 0.92, "ncc": 0.89, "cfr": 0.82, "dwu": 0.46, "dwt": 0.30, "trt": -0.09},
    "total_cost": {"sal": 0.89, "prev": 0.72, "ncc": 0.64, "pig": 0.43, "pp": 0.42, "wd": 0.23},
}
TANZANIA = load_place("tanzania")


@pytest.fixture(scope="module")
def tanzania():
    return ca.burden()


def summary(**options):
    return ca.burden(**options).summary().set_index("quantity")


@pytest.mark.parametrize("quantity", REFERENCE)
def test_reference_values(tanzania, quantity):
    point, low, high = REFERENCE[quantity]
    found = tanzania.summary().set_index("quantity").loc[quantity]
    assert found["point"] == pytest.approx(point, rel=1e-4)
    assert found["mean"] == pytest.approx(point, rel=0.025)
    assert found["low"] == pytest.approx(low, rel=0.08 if quantity == "healer_cost" else 0.04)
    assert found["high"] == pytest.approx(high, rel=0.04)


@pytest.mark.parametrize(
    ("weighted", "rate", "daly"),
    [(True, 0.03, 27196.21), (False, 0.03, 23492.37), (True, 0, 35746.45)],
)
def test_weighting_and_discounting(weighted, rate, daly):
    found = summary(point=True, age_weighting=weighted, discount_rate=rate)
    assert found.loc["daly", "mean"] == pytest.approx(daly, rel=1e-4)


def test_weighted_and_discounted_interval():
    found = summary(age_weighting=True, discount_rate="3%").loc["daly"]
    assert found["mean"] == pytest.approx(27196.21, rel=0.025)
    assert [found["low"], found["high"]] == pytest.approx([8129, 58_921], rel=0.04)


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("printed", [1_115_391, 64_826, 8_971_542, 126.55]),
        ("annual", [1_265_360, 777_911, 9_834_596, 144.16]),
    ],
)
def test_presets(preset, expected):
    found = summary(point=True, preset=preset)["mean"]
    lines = ["healer_cost", "medication_cost", "total_cost", "cost_per_case"]
    assert list(found[lines]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("outcome", CORRELATIONS)
def test_partial_correlations(tanzania, outcome):
    rows = tanzania.indices().query("outcome == @outcome")
    found = {INPUTS[row.parameter].symbol: row.estimate for row in rows.itertuples()}
    expected = CORRELATIONS[outcome]
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.02)


def test_parts_add_up_and_shares_are_means_over_draws(tanzania):
    totals = tanzania.summary().set_index("quantity")
    strata = tanzania.strata().groupby("quantity")["mean"].sum()
    assert list(strata) == pytest.approx(list(totals.loc[strata.index, "mean"]))
    assert totals["share"].sum() == pytest.approx(2)
    assert round(totals.loc["yld", "share"], 2) == 0.61  # the ratio of the means is 0.59


@given(st.floats(0, 100), st.floats(0, 90), st.booleans(), st.floats(0, 1))
def test_counted_years_equal_the_integral(age, years, weighted, rate):
    def weight(x):
        return (0.1658 * x * math.exp(-0.04 * x) if weighted else 1) * math.exp(-rate * (x - age))

    expected = quad(weight, age, age + years)[0]
    assert counted_years(age, years, weighted, rate) == pytest.approx(expected, abs=1e-8)


@settings(max_examples=20)
@given(st.integers(1, 10**10), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_patients_are_conserved_and_nothing_is_negative(people, prevalence, admitted, healer):
    changed = {"population": people, "prev": prevalence, "ph": admitted}
    changed |= {"healer_only": healer, "doctor_only": 1 - healer, "both": 0}
    place = load_place("tanzania", changed)
    values = draw(place.parameters, 20, 1)
    in_care = values[["inpatients", *CARE_GROUPS]].sum(axis=1)
    np.testing.assert_allclose(in_care, values["patients"], atol=1e-12)
    for table in (values, health_burden(place, values), human_costs(values, "annual")):
        assert (table >= 0).all(axis=None)


def test_a_village_has_the_same_cost_of_care_per_head():
    parameters = load_place("tanzania", {"population": 500}).parameters
    drawn = human_costs(draw(parameters, 100_000, 1), "annual").mean()
    np.testing.assert_allclose(drawn, human_costs(at_means(parameters), "annual").mean(), 0.025)


def test_draws_follow_the_seed_and_not_other_inputs():
    first = summary(draws=200)
    assert first.loc["daly"].equals(summary(draws=200, parameters={"pp": 0.1}).loc["daly"])
    assert first.loc["daly", "mean"] != summary(draws=200, seed=2).loc["daly", "mean"]


def test_rates_agree_with_the_totals():
    rates, totals = burden_rates("tanzania", 500, 3), summary(draws=500, seed=3)["mean"]
    assert (rates.name, rates.currency) == ("Tanzania, 2012", "USD")
    assert json.loads(json.dumps(rates.settings)) == asdict(TANZANIA)
    assert load_place(rates.settings) == TANZANIA
    assert 44_928_923 * rates.daly_per_person_year.mean() == pytest.approx(totals["daly"])
    assert 44_928_923 * rates.human_cost_per_person_year.mean() == pytest.approx(
        totals["human_cost"]
    )
    fixed_price = asdict(load_place("tanzania", {"pig_price": 169_500}))
    assert list(burden_rates(fixed_price, 2, 1).loss_per_infected_pig) == [50, 50]
