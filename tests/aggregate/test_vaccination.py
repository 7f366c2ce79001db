"""The vaccination model against values worked out separately from its equations."""

import pytest
from pytest import approx

import cystiagent as ca


def doses(coverage, *ages):
    return [{"age": age, "coverage": coverage, "efficacy": 1} for age in ages]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"presets": "A"}, [1, 0, 9.4383e-5, 4.5704e-5, 0.062913]),
        ({"presets": "B"}, [0.82, 0.98935, 5.6603e-3, 0.059068, 4.3645]),
        ({"presets": "C"}, [0.9676, 0.17808, 7.2018e-7, 3.6142e-5, 0.28145]),
        ({"doses": doses(0.82, "7d", "12mo 9d")}, [0.9676, 0.17808, 5.0299e-4, 1.1126e-4, 1.1974]),
        ({"presets": "D"}, [0.96484, 0.19325, 3.9477e-4, 9.0210e-5, 0.86995]),
        ({"presets": "E"}, [0.86890, 0.72056, 3.4156e-3, 5.2868e-3, 4.1195]),
        ({"doses": doses(0.8, "14 days")}, [0.80, 1.09928, 7.6163e-3, 0.13319, 5.1394]),
    ],
)
def test_reference_values(asked, expected):
    study = ca.vaccination(**asked)
    last = study.summary().iloc[1]
    ages = study.to_frame().query("scenario != 'none'").set_index("age")
    found = [last["protected_pigs"], last["r_effective"]]
    found += [ages.loc[5, "worms"], ages.loc[20, "human_cysts"], ages.loc[2, "infected_pigs"]]
    assert found == approx(expected, rel=1e-3)


def test_a_dose_for_people():
    study = ca.vaccination(doses="host=humans,age=1,coverage=80%,efficacy=0,8", years=5)
    burdens = study.to_frame().iloc[-1][["unprotected_worms", "pig_cysts", "human_cysts"]]
    assert list(burdens) == approx([0.18395, 1.1078, 1.0802], rel=1e-3)
    assert study.thresholds["herd_immunity"] == approx(0.81806, rel=1e-3)


def test_two_strategies_fail_if_the_same_pigs_are_reached():
    summary = ca.vaccination(years=2).summary().set_index("scenario")
    assert list(summary.index) == ["none", "A", "C", "D", "E"]
    assert list(summary.loc[["D", "E"], "r_same_hosts"].round(2)) == [1.02, 2.22]


def test_a_dose_counts_at_its_own_age_and_cures_nothing():
    before, after = (
        ca.vaccination(doses=doses(0.5, 1, 1), years=1).to_frame().query("age == 1").itertuples()
    )
    assert (before.protected_pigs, after.protected_pigs) == (0, 0.75)
    assert after.pig_cysts == approx(before.pig_cysts, rel=1e-12)


def test_a_dose_after_the_last_age_is_noted():
    with pytest.warns(ca.ModelWarning, match="past age 1"):
        ca.vaccination(doses=doses(0.5, 3), years=1)
