import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cystiagent as ca
from cystiagent.census import bundled_villages
from cystiagent.model.observed import check_observed
from cystiagent.model.parameters import SEROLOGY, TUNING
from cystiagent.studies.calibration.inputs import FitInputs
from cystiagent.studies.calibration.village_model import Surveys

QUICK = {"runs": 3200, "weeks": 100, "burn_in": 100}
TARGETS = {"taeniasis": 0.029, "pig_cysticercosis": 0.232}


@pytest.fixture(scope="module")
def fitted():
    return ca.calibrate(targets=TARGETS, method="smc", **QUICK)


@pytest.mark.parametrize("name", bundled_villages())
def test_bundled_villages_use_their_calibrations_and_meet_their_targets(name):
    results = ca.simulate(name, "none", runs=2000, weeks=0)
    assert not any("fitted" in note for note in results.notes)
    assert results.parameters()["ph2h"].nunique() > 100
    assert np.median(results.outcome("pig_cysticercosis")) == pytest.approx(0.232, abs=0.02)
    assert np.median(results.outcome("taeniasis")) == pytest.approx(0.029, abs=0.005)


def test_each_run_draws_from_the_posterior_by_weight(fitted):
    posterior = fitted.posterior()
    assert list(posterior) == [*TUNING, "weight"]
    used = ca.simulate(
        scenarios="none", runs=5000, weeks=0, burn_in=0, calibration=fitted
    ).parameters()
    drawn = used.merge(posterior, on=list(TUNING), validate="many_to_one")
    assert len(drawn) == 5000
    expected = (posterior["weight"] ** 2).sum()
    assert abs(drawn["weight"].mean() - expected) < 3.5 * stats.sem(drawn["weight"])


def test_a_run_really_uses_its_draw(fitted):
    results = ca.simulate(scenarios="none", runs=3, calibration=fitted)
    own = results.parameters().iloc[2].to_dict()
    alone = ca.simulate(scenarios="none", runs=3, calibration="none", parameters=own)
    assert np.array_equal(*(one.outcome("taeniasis", runs=2) for one in (results, alone)))


def test_the_representative_set_is_one_draw_and_a_good_one(fitted):
    used = ca.simulate(runs=4, weeks=0, calibration=fitted, representative=True).parameters()
    assert used[list(TUNING)].drop_duplicates().to_dict("records") == [fitted.representative()]

    def gap(values):
        runs = ca.simulate(
            scenarios="none", runs=150, weeks=100, burn_in=100, seed=99, parameters=values
        )
        return np.hypot(
            *(np.median(runs.outcome(name).mean(1)) / share - 1 for name, share in TARGETS.items())
        )

    others = [gap(row) for row in fitted.posterior()[list(TUNING)].head(20).to_dict("records")]
    assert gap(fitted.representative()) < np.median(others)


def test_calibrated_results_can_be_run_again_from_their_file(fitted, tmp_path):
    ca.simulate(runs=5, weeks=20, calibration=fitted, parameters={"pl2h": 0.01}, out=tmp_path)
    stored = ca.load_results(tmp_path)
    options = {
        key: stored.settings[key] for key in ("runs", "weeks", "burn_in", "seed", "parameters")
    }
    again = ca.simulate(stored.village, stored.scenarios, calibration=stored, **options)
    assert again.to_frame().equals(stored.to_frame())
    assert (again.parameters()["pl2h"] == 0.01).all()


def test_a_fit_to_something_else_is_pointed_out(fitted):
    example = ca.load_village()

    def notes(village, **options):
        return " ".join(ca.simulate(village, "none", runs=1, weeks=0, burn_in=0, **options).notes)

    cautions = " ".join(f"Calibration: {note}" for note in fitted.notes)
    assert notes(example, calibration=fitted) == cautions
    assert "not fitted" in notes("low-density", calibration=fitted)
    assert "not fitted" in notes(replace(example, census=example.census[:30]))
    assert "not fitted" in notes(replace(example, parameters={"humans_per_hh": 8}))
    assert "other values of home_range" in notes(example, parameters={"home_range": 90})


def test_survey_size_and_test_accuracy_enter_the_simulated_data(fitted):
    observed = {"taeniasis": {"share": "12/400", "sensitivity": 0.6, "specificity": 0.9}}
    village = replace(ca.load_village(), observed=check_observed(observed))
    perfect = replace(
        village, observed=check_observed({"taeniasis": village.observed["taeniasis"].prevalence})
    )
    points, keys = np.full((2000, 6), 0.5), np.full(2000, 7, np.uint64)
    asked = fitted._settings
    seen, true = (
        Surveys.of(
            FitInputs([one], {}, asked.burn_in, weeks=asked.weeks), asked.priors, True
        ).simulate(points, keys, np.random.default_rng(1))
        for one in (village, perfect)
    )
    share = 0.6 * true["data"][0, 0] + 0.1 * (1 - true["data"][0, 0])
    assert seen["expected"] == pytest.approx(share)
    spread = ((400 * seen["data"] - 400 * share) ** 2 / (400 * share * (1 - share))).ravel()
    assert abs(spread.mean() - 1) < 3.5 * stats.sem(spread)


def test_scaling_keeps_taeniasis_from_being_drowned():
    spreads = []
    for scaled in (True, False):
        fit = ca.calibrate(targets=TARGETS, scaled=scaled, **QUICK)
        spreads.append(
            fit._record.tables["stages"]["tolerance"].iloc[-1] / (1 if scaled else 0.029)
        )
    # The largest relative miss in taeniasis that a kept run can have.
    assert spreads[0] < spreads[1] / 2


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"targets": {"taeniasis": 0.9}}, "out of reach of the priors"),
        (
            {"targets": {"pig_light": 0.4}, "priors": {"light_inf": (0.001, 0.025)}},
            "light_inf piles up at its upper",
        ),
        ({"villages": ca.generate_village(15), "targets": {"taeniasis": 0.002}}, "dies out"),
    ],
)
def test_trouble_is_warned_of(options, warning):
    with pytest.warns(ca.ModelWarning, match=warning):
        ca.calibrate(**QUICK, **options)


def test_the_command_takes_targets_priors_and_several_villages(cli):
    options = (
        "--target taeniasis=12/410 --target Pig-Seropositive=50% --test-sensitivity taeniasis=0.9"
    )
    options += (
        " --prior pl2h=0.03:0.4 --free home_range --set heavy_all=0.01 --runs 4000 --weeks 50"
    )
    printed = json.loads(
        cli("calibrate", "example", "low-density", *options.split(), "--out", "fit", "--json").out
    )
    posterior = pd.read_csv("fit/posterior.csv")
    assert set(posterior) == {*TUNING, *SEROLOGY, "home_range", "weight"} - {"heavy_all"}
    assert posterior["pl2h"].between(0.03, 0.4).all()
    assert posterior["weight"].sum() == pytest.approx(1)
    assert {row["village"] for row in printed["fit"]} == {"example", "low-density"}
    assert printed["runs"] <= 4000
    assert "many combinations fit equally well" in Path("fit/report.html").read_text(
        encoding="utf-8"
    )
    assert (
        "fitted"
        not in cli("run", "low-density", "--calibration", "fit", "--runs", 3, "--out", "run").err
    )
    assert (ca.load_results("run").parameters()["heavy_all"] == 0.01).all()
    assert "not a calibration" in cli("run", "--calibration", "run", status=2).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--target taeniasis=2.9", 'write 0.029 or "2.9%"'),
        ("--target taeniasys=0.1", "Did you mean 'taeniasis'"),
        ("--target taeniasis=12/10", "positives must be between 0 and 10"),
        ("--target taeniasis=0.1 --test-sensitivity pig_heavy=0.5", "not a target"),
        ("--prior pl2h=0.4:0.1", "from low to high"),
        ("--prior pl2h=0.1", "LOW:HIGH"),
        ("--prior pl2h=0:1 --set pl2h=0.1", "both a value and a range"),
        ("--free tn_incubation", "no plausible range"),
        ("--method mcmc", "Choose from: rejection, smc"),
        ("--target taeniasis=2% --test-specificity taeniasis=0.9", "at any prevalence"),
        ("--target pig_heavy=0.3 --target pig_cysticercosis=0.1", "of which it is a part"),
        ("--runs 100", "too few"),
        ("example example", "a name of its own"),
    ],
)
def test_a_mistake_is_named(cli, options, message):
    assert message in cli("calibrate", *options.split(), status=2).err
    assert not list(Path().iterdir())


def test_the_order_of_targets_and_priors_does_not_matter():
    priors = {"home_range": (10, 200), "tn_incubation": (1, 30)}
    one, other = (
        ca.calibrate(
            targets=dict(order(TARGETS.items())), priors=dict(order(priors.items())), **QUICK
        )
        for order in (list, reversed)
    )
    assert one.posterior().equals(other.posterior())


def test_seroprevalence_does_not_move_the_other_parameters():
    fits = [
        ca.calibrate(targets=TARGETS | {"pig_seropositive": share}, **QUICK) for share in (0.4, 0.9)
    ]
    low, high = (fit.posterior().groupby("ph2h")["weight"].sum() for fit in fits)
    pd.testing.assert_series_equal(low, high)


def test_a_small_survey_is_not_said_to_be_missed():
    notes = ca.calibrate(targets={"taeniasis": "0/60", "pig_cysticercosis": "4/25"}, **QUICK).notes
    assert not any("missed" in note for note in notes)
