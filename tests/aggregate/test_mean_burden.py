"""The mean-burden model against values worked out separately from its equations."""

import numpy as np
import pytest
from pytest import approx

import cystiagent as ca

COLUMNS = ["worms", "pig_cysts", "human_cysts", "infected_humans", "infected_pigs"]


@pytest.fixture(scope="module")
def study():
    return ca.mean_burden(["fig5a", "fig5b", "fig6", "fig6-as-printed"])


def test_r0_and_equilibrium(study):
    expected = [5.496396, 1.0107, 5.8595, 22.657, 0.075818, 0.59610]
    assert list(study.equilibrium.values()) == approx(expected, rel=1e-3)


def test_thresholds(study):
    found = study.thresholds
    assert found["pork_transmission"] == approx(0.058213, rel=1e-3)
    assert found["pig_egg_transmission"] == approx(0.079708, rel=1e-3)
    assert 1 - found["worm_drug"] == approx(0.010329, rel=1e-3)
    assert 1 - found["pig_cyst_drug"] == approx(3.5244e-5, rel=1e-3)


@pytest.mark.parametrize(
    ("schedule", "age", "expected"),
    [
        ("none", 1, [0.039100, 0.57107, 0.16213, 21.097, 111.28]),
        ("none", 5, [0.71322, 4.7954, 8.4714, 64.157, 6.3594]),
        ("none", 10, [0.98507, 5.7746, 19.491, 64.210, 0.073357]),
        ("fig5a", 0.4, [0.012364, 0.13058, 0.045525, 9.5188, 71.678]),
        ("fig5a", 1, [0.028747, 0.41900, 0.13310, 17.380, 93.779]),
        ("fig5b", 1, [0.027707, 0.30964, 0.13276, 16.963, 77.908]),
        ("fig5b", 2, [0.11714, 1.4416, 0.60061, 36.584, 67.772]),
        ("fig6", 11, [0.30024, 3.0510, 16.756, 45.249]),
        ("fig6", 20, [0.10322, 1.5019, 2.7034, 25.932]),
        ("fig6-as-printed", 20, [0.10322, 1.5019, 0.47272, 25.932]),
        ("fig6-as-printed", 30, [0.99983, 5.8236, 20.917, 46.793]),
    ],
)
def test_reference_values(study, schedule, age, expected):
    row = study.to_frame().set_index(["scenario", "age"]).sort_index().loc[schedule, age]
    assert list(row[COLUMNS[: len(expected)]]) == approx(expected, rel=1e-3)


def test_the_curves_end_at_the_equilibrium():
    study = ca.mean_burden(parameters={"beta1": 0.2, "k2": 1}, years=200)
    for outcome in COLUMNS[:3]:
        assert study.summary()[outcome][0] == approx(study.equilibrium[outcome], rel=1e-8)


@pytest.mark.parametrize(("coverage", "persists"), [(0.985, True), (0.995, False)])
def test_a_lasting_drug_eliminates_above_its_threshold(coverage, persists):
    drug = {"target": "worms", "start": 0, "coverage": coverage, "efficacy": 1}
    last = ca.mean_burden(drugs=drug, years=200).summary().iloc[1]
    assert (last["r_long_run"] > 1) == (last["worms"] > 1e-3) == persists


def test_infection_returns_from_a_very_low_level():
    drugs = [
        f"target={one},start=0,end=20,coverage=0.99,efficacy=1" for one in ("worms", "pig cysts")
    ]
    worms = ca.mean_burden(drugs=drugs, years=90).to_frame().query("scenario == 'custom'")["worms"]
    assert 0 < worms.min() < 1e-20
    assert worms.iloc[-1] == approx(1.0107, rel=1e-3)


def test_a_sweep_is_endemic_exactly_above_the_threshold(study):
    rows = ca.mean_burden(sweep={"beta1": (0, 0.2)}, years=1).sweep()
    assert ((rows["worms"] > 0) == (rows["value"] > study.thresholds["pork_transmission"])).all()
    assert (np.diff(rows["worms"]) >= 0).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"parameters": {"D1": 96}}, "worm_maturation must be between 0 and 1"),
        ({"parameters": {"k1": 0}}, "worm_aggregation must be between"),
        ({"parameters": {"alpha1": 0, "alpha2": 0}}, "without limit"),
        ({"presets": "fig7"}, "unknown preset"),
        ({"years": float("nan")}, "years must be"),
        ({"sweep": {"beta1": "1:0"}}, "from low to high"),
        ({"sweep": {"beta1": 1}}, "must be LOW:HIGH"),
        ({"drugs": "target=worms,start=0,coverage=1,efficacy=1"}, "infinite rate"),
        ({"drugs": "target=worms,start=2,end=1,coverage=1,efficacy=.5"}, "must come after"),
        ({"drugs": "target=worms,start=2"}, "give its coverage and efficacy"),
        ({"drugs": "worms"}, "name=value"),
    ],
)
def test_impossible_input(keywords, message):
    with pytest.raises(ca.InputError, match=message):
        ca.mean_burden(**keywords)


def test_a_solver_that_gives_up_gives_no_result(monkeypatch):
    monkeypatch.setattr("cystiagent.aggregate.mean_burden.course._MOST_EVALUATIONS", 10)
    with pytest.raises(ca.InputError, match="could not be solved"):
        ca.mean_burden()
