import json

import pytest
from pytest import approx

import cystiagent as ca
from cystiagent.report.pages.aggregate.model_comparison import finding
from cystiagent.studies.model_comparison import AGENTS, EPICYST, matched_scenarios
from tests.report.reading import text_of


@pytest.fixture(scope="module")
def study():
    return ca.compare_models(coverage=0.6, years=3, runs=200)


def test_the_models_start_level(study):
    without = study.summary().pivot_table("prevalence_without", "outcome", "model")
    assert list(without[EPICYST]) == approx(list(without[AGENTS]), rel=1e-6)


def test_a_round_cures_the_same_share_in_both(study):
    rows = study.weekly().query("outcome == 'pig_cysticercosis' and week == 1")
    means = rows.pivot_table("mean", "model", "scenario")
    assert list(means["pig-treatment"] / means["none"]) == approx([0.4, 0.4], abs=0.03)


def test_a_round_protects_the_same_share_in_both(study):
    scenarios = ["none", matched_scenarios(0.6, 1)[1]]
    results = ca.simulate("example", scenarios, runs=2_000, weeks=2, burn_in=150)
    without, under = (
        results.outcome("new_pig_infections", name, weeks=2).sum() for name in results.scenarios
    )
    protected = study.settings["epicyst_parameters"]["pigs_protected"]
    assert 1 - under / without == approx(protected, abs=0.06)


def test_no_coverage_changes_nothing():
    summary = ca.compare_models(coverage=0, years=1, runs=20).summary()
    assert list(summary["fall"]) == approx([0] * 8, abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coverage": 90}, "90 per cent"),
        ({"epicyst_parameters": {"pT": 0.1}}, "taeniasis is matched"),
        ({"parameters": {"pl2h": 0, "ph2h": 0, "travel_incidence": 0}}, "has no taeniasis"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ca.InputError, match=message):
        ca.compare_models(runs=5, years=1, **arguments)


def test_command(cli, tmp_path):
    words = ["--runs", 20, "--years", 2, "--coverage", "70%", "--set-epicyst", "pC=0.1"]
    data = json.loads(cli("ode", "compare", *words, "--json", "--out", "out").out)
    stored = ca.load_results("out")
    assert data["r0"] == stored.r0 > 1
    assert stored.settings["epicyst_parameters"]["human_cysticercosis"] == 0.1
    assert "What cannot be matched" in text_of(tmp_path / "out")


@pytest.mark.parametrize(("margin", "noise"), [(0, False), (9, True)])
def test_the_headline_covers_both_hosts_and_noise(study, monkeypatch, margin, noise):
    summary = study.summary()
    summary["last_year_fall_low"] = summary["last_year_fall"] - margin
    summary["last_year_fall_high"] = summary["last_year_fall"] + margin
    monkeypatch.setitem(study._record.tables, "summary", summary)
    people, pigs, *_ = finding(study)
    assert "last year" in people
    assert "lowers mean pig cysticercosis" in pigs
    assert ("within the noise" in people) == noise
