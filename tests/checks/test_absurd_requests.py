"""Absurd depths, magnitudes and amounts of work are refused before any of the work is done."""

import tomllib
from itertools import combinations

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.aggregate.burden.place import EXAMPLE
from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS
from cystiagent.batch import Batch
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.engine.driver.layout import Layout
from cystiagent.engine.state import World
from cystiagent.formats.toml import read_toml
from cystiagent.studies.common.prices import UNITS
from cystiagent.studies.planning import space

DEEP = {
    "key": "a" + ".a" * 2_000 + " = 1",
    "longer key": "a" + " . a" * 200_000 + " = 1",
    "quoted key": "a" + ".\"a\".'b'" * 100_000 + " = 1",
    "table": "[a" + ".a" * 2_000 + "]",
    "list": "a = " + "[" * 100 + "]" * 100,
    "longer list": "a = " + "[" * 5_000 + "]" * 5_000,
    "keys in tables": "a = " + ("{a" + ".a" * 20 + " = ") * 100 + "1" + "}" * 100,
}
WEEKLY = {"target": "rings", "people": "treat", "interval": 1, "years": 50}
FAR = {"runs": 10_000_000, "burn_in": 100_000}


@pytest.fixture(autouse=True)
def nothing_starts(monkeypatch):
    monkeypatch.setattr(Batch, "carry_out", lambda *_, **__: pytest.fail("the work began"))


@pytest.mark.parametrize("kind", DEEP)
def test_deep_toml(kind, tmp_path, cli):
    (tmp_path / "p.toml").write_text(DEEP[kind])
    assert "nested" in cli("run", "--params", "p.toml", status=2).err


@pytest.mark.parametrize(("start", "piece"), [("", "1"), ('"', '\\"'), ("", "\u201e")])
def test_an_endless_value(start, piece, tmp_path):
    (tmp_path / "p.toml").write_text("a = " + start + piece * 300_000, encoding="utf-8")
    with pytest.raises(ca.InputError, match=r"digits|not valid TOML"):
        read_toml(tmp_path / "p.toml")


def test_points_in_text_and_lists_are_no_depth(tmp_path):
    text = f'a = "{"b." * 99}"  # {"c." * 99}\nd = [{"0.5," * 99}]\n[e.f.g]\nh = [[1], [2]]'
    (tmp_path / "p.toml").write_text(text)
    assert read_toml(tmp_path / "p.toml") == tomllib.loads(text)


@pytest.mark.parametrize("bounds", [Bounds(), SHARE])
@pytest.mark.parametrize("digits", [308, 400, 5_000])
def test_huge_numbers(bounds, digits):
    for value in (10**digits, -(10**digits), f"1e{digits}", "9" * digits):
        with pytest.raises(ca.InputError, match="price must be between 0 and"):
            bounds.read("price", value)


def test_a_huge_price():
    costs = {"currency": "PEN", **dict.fromkeys(UNITS, 1), "vaccine_dose": 1e308}
    with pytest.raises(ca.InputError, match="vaccine_dose must be between"):
        ca.plan(space={"costs": costs})


@pytest.mark.parametrize(
    ("families", "message"),
    [
        ([WEEKLY | {"radius": list(range(1, 4_901))}], "1,000,000 rounds"),
        ([WEEKLY | {"radius": radius} for radius in range(1, 4_901)], "1,000,000 rounds"),
        ([WEEKLY | {"interval": 5_000, "radius": list(range(4_000))}] * 99, "5,000 strategies"),
    ],
)
def test_a_huge_space(families, message, monkeypatch):
    monkeypatch.setattr(space.Family, "strategy", lambda *_: pytest.fail("a strategy was built"))
    with pytest.raises(ca.InputError, match=message):
        ca.plan(space={"family": families})


def test_a_scenario_of_endless_rounds():
    weekly = {"interval": 1, "rounds": 100_000, "treat_pigs": {}}
    with pytest.raises(ca.InputError, match="1,000,000 rounds"):
        ca.load_scenario({"name": "x", "intervention": [weekly] * 10_000})


@pytest.mark.parametrize("study", ["simulate", "plan", "calibrate"])
def test_runs_that_would_never_finish(study, tmp_path):
    options = FAR | ({"out": tmp_path} if study == "simulate" else {})
    with pytest.raises(ca.InputError, match="most work"):
        getattr(ca, study)(**options)


def test_samples_that_would_never_finish():
    with pytest.raises(ca.InputError, match="most work"):
        ca.sensitivity(ca.generate_village(6_000), samples=100_000, weeks=100_000, burn_in=100_000)


def test_the_aggregate_models():
    pairs = ["+".join(pair) for pair in combinations(INTERVENTIONS, 2)]
    with pytest.raises(ca.InputError, match="draws times"):
        ca.epicyst(pairs, draws=1_000_000, years=200)
    with pytest.raises(ca.InputError, match="5,000 or fewer"):
        ca.vaccination(doses=["age=1,coverage=0.5,efficacy=0.5"] * 100_000)
    place = read_toml(EXAMPLE)
    bands = [place["age_bands"][0] | {"ages": str(age)} for age in range(10_000)]
    with pytest.raises(ca.InputError, match="500 or fewer"):
        ca.burden(place | {"age_bands": bands})


@pytest.mark.parametrize("asked", [{"runs": 10_000_000}, {"final_runs": 10_000_000}])
def test_a_huge_plan_for_a_district(asked):
    district = ca.load_district(pd.DataFrame({"village": ["a", "b"], "households": 20}))
    with pytest.raises(ca.InputError, match="fewer runs"):
        ca.plan(district, **asked)


@pytest.mark.parametrize("study", [ca.simulate, ca.plan])
def test_each_worker_needs_three_copies_of_a_large_village(study, monkeypatch):
    village, large = ca.generate_village(2_000), {"humans_per_hh": 150, "pigs_per_hh": 900}
    layout = Layout.of(village)
    one_copy = World.bytes_needed(layout.room_for(150 * 2_000, 0.39 * 900 * 2_000))
    monkeypatch.setattr("cystiagent.checks.limits.available_memory", lambda: 11 * one_copy)
    with pytest.raises(ca.InputError, match="4 runs of this village at once"):
        study(village, runs=100, workers=4, parameters=large | {"prop_pig_owners": 0.39})
