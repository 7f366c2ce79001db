"""What links between villages do."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from tests.common import HOSTS
from tests.studies.district.conftest import SURVEYS, VILLAGES, gap, linked

LIMIT = 4  # standard errors
NONE, MASS = ca.Scenario("none"), ca.load_scenario("mass-treatment")


@pytest.fixture(scope="module")
def values():
    """One set of the region's."""
    runs = ca.simulate(scenarios="none", biology="field", representative=True, runs=1, weeks=1)
    return runs.settings["parameters"]


def test_with_no_share_each_village_is_as_it_is_alone(district, values):
    found = linked(district, [NONE, MASS], 600, 120, values | {"district_share": 0})
    for place, village in enumerate(district.villages):
        options = {"runs": 600, "weeks": 120, "burn_in": 150, "seed": 2, "parameters": values}
        alone = ca.simulate(village, [NONE, MASS], **options)
        for row, name in enumerate(["none", "mass-treatment"]):
            for host in HOSTS:
                for weeks in (slice(0, 1), slice(60, None)):
                    ours = found.course(host, row, place)[:, weeks].mean(axis=1)
                    assert abs(gap(ours, alone.outcome(host, name)[:, weeks].mean(axis=1))) < LIMIT


@pytest.mark.parametrize(("share", "stays"), [(1, True), (0.7, False)])
def test_only_a_closed_district_stays_clear(district, values, share, stays):
    everyone = [
        ca.TreatPeople(participation=1, efficacy=1),
        ca.TreatPigs(participation=1, min_age=0),
    ]
    clearing = ca.Scenario("clearing", [ca.Intervention(everyone, interval=2, rounds=60)])
    parameters = values | {"district_share": share, "travel_incidence": 0}
    clear = linked(district, [clearing], 60, 400, parameters).course("eliminated", 0, None)
    cleared = clear[:, 120:125].all(axis=1)  # longer than the villages take to hear of each other
    assert cleared.sum() > 20
    assert clear[cleared, 120:].all() == stays


def test_untreated_villages_keep_their_fitted_levels(district, fit):
    apart, together = (
        linked(district, [NONE], 500, 200, {"district_share": share}, fit) for share in (0, 0.7)
    )
    for host in HOSTS:
        later = [one.course(host, 0, None)[:, 100:].mean(axis=1) for one in (apart, together)]
        assert abs(gap(*later)) < LIMIT


@pytest.mark.parametrize("households", [[20, 30], [120, 75, 58, 44]])
def test_an_uncalibrated_district_stays_level(households):
    names = [f"v{size}" for size in households]
    district = ca.load_district(pd.DataFrame({"village": names, "households": households}))
    found = linked(district, [NONE], 600, 520, burn_in=500)
    for host in HOSTS:
        course = found.course(host, 0, None)
        assert abs(gap(course[:, 0], course[:, -1])) < LIMIT


@pytest.mark.parametrize(
    ("own", "others"),
    [
        ({"outside_shedders": 0, "import_prev": 0}, {}),
        ({"import_prev": 0.8}, {}),
        ({"import_prev": 0.3}, {"prop_pig_owners": [None, 0, 0]}),
    ],
)
def test_a_village_keeps_the_neighbours_that_it_was_given(own, others):
    table = VILLAGES.assign(**{name: [value, None, None] for name, value in own.items()}, **others)
    district = ca.load_district(table)
    apart, together = (
        linked(district, [NONE], 300, 100, {"district_share": share}).course("taeniasis", 0, 0)
        for share in (0, 0.7)
    )
    assert abs(gap(apart[:, -1], together[:, -1])) < LIMIT
    notes = ca.simulate(district, "none", runs=1, weeks=1).notes
    assert any(note.startswith(f"What you gave for {next(iter(own))}") for note in notes)


def test_the_summary_has_prevalences_at_every_share(district, fit):
    summary = ca.simulate(district, MASS, runs=80, weeks=30, calibration=fit).summary()
    alone = ca.simulate(
        district, MASS, runs=20, weeks=30, calibration=fit, parameters={"district_share": 0}
    ).summary()
    assert summary.query("scenario != 'none'").notna().all(axis=None)
    pd.testing.assert_frame_equal(
        summary.query("district_share == 0").reset_index(drop=True), alone[:2], check_dtype=False
    )


@pytest.mark.parametrize("share", [0, 0.7])
def test_treating_the_neighbours_helps_through_the_links(district, share):
    parts = [replace(one, villages=["ananuca", "=cruz"]) for one in MASS.interventions]
    results = ca.simulate(
        district,
        replace(MASS, interventions=parts),
        runs=300,
        weeks=200,
        burn_in=150,
        parameters={"district_share": share},
    )
    row = results.by_village().set_index(["scenario", "village"]).loc[MASS.name, "<b>Baja</b>"]
    assert row["niclosamide_doses"] == 0
    if share:
        assert row["carrier_years_averted_low"] > 0
    else:
        assert row["carrier_years_averted"] == 0
    assert set(results.summary()["district_share"]) == {share, 0, 1}


def test_a_village_can_start_later(district, values):
    cure = ca.Intervention(
        [ca.TreatPeople(participation=1, efficacy=1)],
        weeks=[2],
        villages={"Añañuca": 0, "=Cruz": "10 weeks"},
    )
    parameters = values | {"traveler_prop": 0}
    found = linked(district, [ca.Scenario("cure", [cure])], 50, 20, parameters)
    without = [
        np.flatnonzero(~found.course("taeniasis", 0, place).any(axis=0)) for place in (0, 1, 2)
    ]
    assert (without[0][0], len(without[1]), without[2][0]) == (2, 0, 12)


def test_a_fit_follows_each_survey_and_is_less_sure_without_one(fit):
    table = fit.by_village()
    high, low, unsurveyed = table.to_dict("records")
    assert list(table["surveyed"]) == [True, True, False]
    for host, shares in zip(HOSTS, [(9 / 150, 1 / 90), (12 / 40, 2 / 25)], strict=True):
        for row, share in zip((high, low), shares, strict=True):
            assert row[f"{host}_low_90"] <= share <= row[f"{host}_high_90"]
        widths = table[f"{host}_high_90"] - table[f"{host}_low_90"]
        assert widths[2] > widths[:2].max()
        assert low[host] < unsurveyed[host] < high[host]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"biology": "paper"}, "field biology"),
        ({"calibration": 3}, "district calibrate"),
        ({"runs": 10**7, "weeks": 5000}, "fewer"),
        (
            {"scenarios": ca.Scenario("x", [ca.Intervention([ca.TreatPigs()], villages=["Alta"])])},
            "Alta",
        ),
        (
            {"scenarios": ca.Scenario("x", [ca.Intervention([ca.Change(import_prev=0)])])},
            "follows from the other villages",
        ),
    ],
)
def test_what_cannot_be_run_is_refused(district, options, message):
    with pytest.raises(ca.InputError, match=message):
        ca.simulate(district, **options)


def test_one_village_and_a_district_do_not_mix(district, fit):
    chosen = ca.Scenario("x", [ca.Intervention([ca.TreatPigs()], villages=["Añañuca"])])
    with pytest.raises(ca.InputError, match="district"):
        ca.simulate(district.villages[0], chosen)
    with pytest.raises(ca.InputError, match="district"):
        ca.simulate(district.villages[0], calibration=fit)
    with pytest.raises(ca.InputError, match="no village has a survey"):
        ca.calibrate(replace(district, villages=(district.villages[2],) * 2))


def test_inputs_that_the_fit_does_not_know_are_pointed_out(district, fit):
    def notes(other):
        return " ".join(ca.simulate(other, "none", runs=1, weeks=1, calibration=fit).notes)

    assert "calibration" not in notes(district).lower().replace("calibration:", "")
    assert "calibration" not in notes(ca.load_district(VILLAGES)).replace("Calibration:", "")
    assert "1 more village. " in notes(ca.load_district(VILLAGES[:2]))
    assert "surveys of Añañuca" in notes(ca.load_district(VILLAGES, SURVEYS.replace(9, 30)))


def test_what_a_district_would_ignore_is_refused(district):
    with pytest.raises(ca.InputError, match="one value for all villages"):
        ca.simulate(ca.load_district(VILLAGES.assign(district_share=0)))
    with pytest.raises(ca.InputError, match="representative is for one village"):
        ca.plan(district, representative=True)
    chosen = ca.Scenario("x", [ca.Intervention([ca.TreatPigs()], villages=["Añañuca"])])
    with pytest.raises(ca.InputError, match="chooses the villages itself"):
        ca.plan(district, scenarios=chosen)
