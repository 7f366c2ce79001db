"""EPICYST against the figures of Winskill et al. (2017) and of an independent solution."""

import json

import pandas as pd
import pytest
from pytest import approx

import cystiagent as ca
from cystiagent.aggregate.epicyst.equations import TC, E
from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS, read_scenarios
from cystiagent.aggregate.epicyst.parameters import TABLE, TRANSMISSION
from cystiagent.aggregate.epicyst.transmission import calibrate, reproduction_number
from cystiagent.aggregate.epicyst.uncertainty import efficacy_draws
from tests.report.reading import text_of

QUICK = {"draws": 0, "samples": 0}


@pytest.fixture(scope="module")
def studies():
    """By whether they repeat the faults of the paper's code."""
    pulsed = ["test-and-treat", "pig-treatment", "pig-vaccination"]
    return {
        False: ca.epicyst([*INTERVENTIONS, "sanitation+inspection"]),
        True: ca.epicyst(pulsed, samples=0, reproduce_paper=True),
    }


def test_published_calibration(studies):
    values, state = calibrate({})
    rates = [values[name] for name in TRANSMISSION]
    assert rates == approx([2.357443e-10, 2.448363e-11, 0.00801319], rel=1e-5, abs=0)
    assert (state[E], values["pigs_protected"]) == approx((88372603, 0.8353125), rel=1e-5)
    tables = studies[False].tables()
    assert list(tables["r0"]["nominal"]) == approx([1.100525, 1.332908], rel=1e-5)
    assert list(tables["baseline"]["start"]) == approx([0.0187476, 0.0658673, 0.189896], rel=1e-4)
    assert tables["averted"]["cases_without"][0] == approx(4622.82, rel=1e-4)


def test_exact_calibration():
    values, state = calibrate({}, "exact")
    found = state[TC], values["egg_to_human"], values["meal_risk"], reproduction_number(values)
    assert found == approx((19.9712, 2.449906e-11, 0.00816036, 1.107222), rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("scenario", "faults", "nominal", "drawn"),
    [
        ("test-and-treat", False, 95.26, (93.7, 82.7, 96.4)),
        ("test-and-treat", True, 95.42, (93.9, 83.1, 96.5)),
        ("pig-treatment", False, 80.97, (77.4, 61.8, 82.2)),
        ("pig-treatment", True, 79.23, (73.3, 58.8, 79.9)),
        ("pig-vaccination", False, 70.14, (67.5, 52.6, 73.2)),
        ("pig-vaccination", True, 70.14, (67.5, 52.6, 73.2)),
        ("husbandry", False, 32.47, (40.4, 21.8, 62.0)),
        ("sanitation", False, 44.48, (54.1, 30.8, 77.9)),
        ("inspection", False, 48.25, (56.4, 39.9, 71.2)),
        ("sanitation+inspection", False, 69.82, (78.1, 64.5, 87.5)),
    ],
)
def test_cases_averted(studies, scenario, faults, nominal, drawn):
    row = 100 * studies[faults].averted().set_index("scenario").loc[scenario]
    assert row["averted"] == approx(nominal, abs=0.02)
    assert tuple(row[["averted_median", "averted_low", "averted_high"]]) == approx(drawn, abs=2.5)


def test_waning_vaccine():
    study = ca.epicyst("pig-vaccination", parameters={"omega": 0.01}, **QUICK)
    assert 100 * study.averted()["averted"][0] == approx(68.22, abs=0.02)


@pytest.mark.parametrize(
    ("faults", "median", "low", "high"), [(True, 1.37, 0.54, 3.58), (False, 1.46, 0.57, 3.82)]
)
def test_uncertainty_of_r0(studies, faults, median, low, high):
    row = studies[faults].tables()["r0"].iloc[0]
    assert (row["median"], row["low"]) == approx((median, low), abs=0.03)
    assert row["high"] == approx(high, abs=0.2)


def test_partial_rank_correlations(studies):
    expected = {"dE": -0.79, "piL": 0.73, "alpha": -0.53, "tau": 0.51, "theta": 0.51, "chi": 0.47}
    expected |= {"delta": 0.37, "eta": 0.27, "dP": -0.24, "ri": 0.2, "phi": -0.16, "rc": 0.08}
    expected |= {"dH": 0, "r": 0, "eps": 0}
    found = studies[False].tables()["indices"].set_index("parameter")["estimate"]
    symbols = {one.name: one.symbol for one in TABLE}
    assert found.rename(symbols).to_dict() == approx(expected, abs=0.06)


def test_biology_that_was_set_is_not_drawn():
    study = ca.epicyst("husbandry", parameters={"dE": 1}, draws=20, samples=50)
    assert "egg_loss_rate" not in set(study.tables()["indices"]["parameter"])
    assert study.notes[-1].endswith("PRCC: egg_loss_rate.")


def test_workers_change_nothing():
    one, two = (ca.epicyst("all", draws=250, samples=0, years=2, workers=n) for n in (1, 2))
    assert one.averted().equals(two.averted())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": {"pT": 0.5, "pP": 0.001}}, "above 1"),
        ({"parameters": {"piL": 0.9}}, "Lower meal_risk"),
        ({"parameters": {"pP": 20}}, "20 per cent"),
        ({"parameters": {"pT": 0}}, "taeniasis must be between"),
        ({"parameters": {"phi": 0, "rc": -1, "ri": 0}}, "no pork is infective"),
        ({"parameters": {"theta": 0}}, "nothing to avert"),
        ({"parameters": {"tau": 1}}, "could not be solved"),
        ({"interventions": "sanitaton"}, "Did you mean 'sanitation'"),
        ({"interventions": []}, "at least one"),
        ({"years": 0}, "years must be"),
        ({"samples": 5}, "need at least 19 samples"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ca.InputError, match=message):
        ca.epicyst(**QUICK | arguments)


def test_command(cli, tmp_path):
    (tmp_path / "district.toml").write_text('pP = "30%"\ntaeniasis = 0.5\n')
    words = ["--params", "district.toml", "--set", "pT=0.03", "--fit", "exact"]
    words += ["--intervention", "pig-vaccination+pig-treatment", "--draws", 20, "--samples", 50]
    data = json.loads(cli("ode", "epicyst", *words, "--json", "--out", "out").out)
    assert [row["start"] for row in data["baseline"]] == approx([0.03, 0.07, 0.3])
    assert data["r0"] == ca.load_results("out").r0 > 1
    assert "pig-treatment+pig-vaccination" in text_of(tmp_path / "out")
    assert data["r0_per"] == "stage"
    assert "no interval for your district" in text_of(tmp_path / "out")
    assert list(pd.read_csv("out/monthly.csv")) == ["scenario", "month", "outcome", "value"]


@pytest.mark.parametrize(("mode", "low"), [(0.7, 0.375), (0.2, 0.2)])
def test_an_efficacy_that_was_set_is_the_mode_of_its_draws(mode, low):
    study = ca.epicyst("mda", parameters={"mda": mode}, draws=50, samples=0)
    drawn = efficacy_draws(study.settings["parameters"], 2_000, 1)["pigs_cured"]
    assert drawn.mean() == approx((low + mode + 1) / 3, abs=1e-3)
    row = study.averted().iloc[0]
    assert row["averted_high"] - row["averted_low"] > 0.1
    assert any("widened" in note for note in study.notes) == (mode == low)


def test_commas_list_and_plus_combines():
    found = read_scenarios("sanitation, MDA+husbandry")
    assert list(found) == ["sanitation", "husbandry+pig-treatment"]


def test_the_burn_in_is_so_many_years_without_control(cli, tmp_path):
    none = ca.epicyst("sanitation", burn_in_years=0, **QUICK)
    baseline = none.tables()["baseline"]
    assert baseline["start"].tolist() == approx(baseline["target"].tolist())
    later = none.monthly().query("scenario == 'none' and month == 60")[baseline["outcome"]]
    words = "--burn-in-years", 5, "--draws", 0, "--samples", 0, "--json", "--out", "five"
    printed = json.loads(cli("ode", "epicyst", "--intervention", "sanitation", *words).out)
    assert [row["start"] for row in printed["baseline"]] == approx(later.iloc[0].tolist())
    assert "after 5 years" in (tmp_path / "five" / "report.html").read_text(encoding="utf-8")
    assert "between 0 and" in cli("ode", "epicyst", "--burn-in-years", -1, status=2).err
