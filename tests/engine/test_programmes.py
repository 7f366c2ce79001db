"""Known answers for drugs, ages, joint visits, false positives, meat inspection and changes."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import cystiagent as ca
from tests.engine.starts import NO_OUTSIDE_SOURCE, starting_with

HOMES, PEOPLE, PIGS, RUNS = 50, 200, 100, 100
CENSUS = pd.DataFrame({"x": 30.0 * np.arange(HOMES), "y": 0.0, "humans": 4, "pigs": 2})
# Nobody travels, catches or loses a worm, and no pig is slaughtered or infected.
STILL = (
    NO_OUTSIDE_SOURCE
    | {"traveler_prop": 0, "tn_lifespan": 100, "light_inf": 0, "heavy_inf": 0}
    | {"slaughter_age": 1_200, "slaughter_age_log_sd": 0, "ph2h": 0, "pl2h": 0}
)
EVERYONE = {"participation": 1}
EVERY_PIG = {"participation": 1, "min_age": 0}
EATEN_WEEKLY = {"slaughter_age": 0, "pigs_sold": 0, "hh_only_pork": 1}


def run(*interventions, start=None, weeks=1, runs=RUNS, census=CENSUS, **parameters):
    scenario = {"name": "mine", "intervention": list(interventions)}
    village = starting_with(census, **(start or {}))
    values = {"parameters": STILL | parameters, "calibration": "none"}
    return ca.simulate(village, scenario, runs=runs, weeks=weeks, burn_in=0, **values)


def total(results, outcome, week=1):
    return int(results.outcome(outcome)[:, week].sum())


def carriers(results, week):
    return round(PEOPLE * results.outcome("taeniasis")[:, week].sum())


def assert_share(count, among, share):
    assert binomtest(count, among, share).pvalue > 1e-5, (count / among, share)


def stepped(start=None, scenario="none", **parameters):
    village = starting_with(CENSUS, **(start or {}))
    return ca.Simulation(
        village, scenario, burn_in=0, parameters=STILL | parameters, calibration="none"
    )


@pytest.mark.parametrize(
    ("settings", "cure", "drug", "doses"),
    [
        ({}, 0.77, "niclosamide", 1),
        ({"doses": 2}, 0.87, "niclosamide", 2),
        ({"drug": "praziquantel"}, 0.995, "praziquantel", 1),
        ({"drug": "praziquantel", "mg_per_kg": 5}, 0.89, "praziquantel", 1),
        ({"drug": "praziquantel", "mg_per_kg": 40, "efficacy": 0.5}, 0.5, "praziquantel", 1),
        ({"drug": "albendazole"}, 0.964, "albendazole", 3),
    ],
)
def test_each_drug_has_its_cure_rate_and_its_doses(settings, cure, drug, doses):
    results = run({"treat_people": EVERYONE | settings}, start={"taeniasis": 1})
    assert_share(carriers(results, 1), RUNS * PEOPLE, 1 - cure)
    assert total(results, "people_treated") == RUNS * PEOPLE
    for name in ("niclosamide", "praziquantel", "albendazole"):
        assert total(results, f"{name}_doses") == RUNS * PEOPLE * doses * (name == drug)


@pytest.mark.parametrize(
    ("ages", "shares", "expected"),
    [
        ([5, 14], {}, 0.277),
        ([4, 5], {}, 0.162 / 5 + 0.277 / 10),
        ([44, 45], {}, 0.427 / 30 + 0.078 / 15),
        ([79, 120], {}, 0.056 / 20),
        ([80, 120], {}, 0),
        ([0, 79], {}, 1),
        ([5, 14], {"aged_0_to_4": 0.7, "aged_5_to_14": 0.7}, 0.3),
        ([15, 120], {"aged_0_to_4": 0.7, "aged_5_to_14": 0.7}, 0),
    ],
)
def test_age_limits_reach_their_share_of_people(ages, shares, expected):
    limited = EVERYONE | {"ages": ages}
    results = run(
        {"weeks": [1, 60], "treat_people": limited, "screen_people": limited}, weeks=60, **shares
    )
    treated = results.outcome("people_treated")
    assert_share(total(results, "people_treated"), RUNS * PEOPLE, expected)
    assert_share(total(results, "household_visits"), RUNS * HOMES, 1 - (1 - expected) ** 4)
    assert (treated == results.outcome("people_screened")).all()
    assert (treated[:, 60] == treated[:, 1]).all()  # nobody grows older


def test_only_those_of_age_are_cured():
    simulation = stepped({"taeniasis": 1})
    simulation.apply(ca.TreatPeople(participation=1, efficacy=1, ages=(5, 14)))
    people = simulation.people()
    of_age = people["age"].between(5, 14)
    assert 0 < of_age.sum() < PEOPLE
    assert people["treatments"].eq(of_age).all()
    assert people["worm"].eq("mature").eq(~of_age).all()


@pytest.mark.parametrize(("together", "escaping"), [(True, 0.4), (False, 0.4 * 0.7)])
def test_together_those_who_take_the_rarer_action_take_the_other(together, escaping):
    sure = {"sensitivity": 1, "uptake": 1, "efficacy": 1}
    actions = {
        "treat_people": {"participation": 0.6, "efficacy": 1},
        "screen_people": sure | {"participation": 0.3},
    }
    results = run(actions | {"together": together}, start={"taeniasis": 1})
    assert_share(carriers(results, 1), RUNS * PEOPLE, escaping)
    assert_share(total(results, "people_screened"), RUNS * PEOPLE, 0.3)


@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize(("together", "escaping"), [(True, 0.5), (False, 0.25)])
def test_together_holds_for_a_tongue_inspection_across_a_delay(together, escaping, delay):
    half = {"participation": 0.5, "min_age": 0}
    actions = {"inspect_tongues": half | {"sensitivity": 1}, "treat_pigs": half}
    actions |= {"remove_pigs": {"share": 1}, "together": together, "delay": delay}
    results = run(actions, start={"pig_heavy": 1}, weeks=4, runs=20)
    assert_share(round(PIGS * results.outcome("pig_heavy")[:, 4].sum()), 20 * PIGS, escaping)


def test_together_draws_anew_in_each_round_and_leaves_surveys_out():
    actions = {"treat_people": {"participation": 0.5, "efficacy": 1}, "together": True}
    survey = {"survey": {"test": "taeniasis", "participation": 0.5}}
    results = run(actions | survey | {"weeks": [1, 2]}, start={"taeniasis": 1}, weeks=2)
    assert_share(carriers(results, 2), RUNS * PEOPLE, 0.25)
    first = results.surveys().query("week == 1")
    assert_share(first["positive"].sum(), first["tested"].sum(), 0.5)


@pytest.mark.parametrize("together", [True, False])
def test_each_dose_test_and_visit_is_counted_once(together):
    people = {"screen_people": EVERYONE, "treat_people": EVERYONE | {"doses": 2}}
    pigs = dict.fromkeys(("inspect_tongues", "vaccinate_pigs", "treat_pigs"), EVERY_PIG)
    results = run(people | pigs | {"together": together}, runs=3)
    expected = (
        dict.fromkeys(("people_screened", "people_treated"), PEOPLE)
        | dict.fromkeys(("pigs_inspected", "pigs_vaccinated", "pigs_treated"), PIGS)
        | {"niclosamide_doses": 2 * PEOPLE, "household_visits": HOMES}
    )
    assert results.summary().iloc[0][list(expected)].to_dict() == expected


@pytest.mark.parametrize("together", [True, False])
def test_together_leaves_each_action_its_own_participation(together):
    actions = {
        "vaccinate_pigs": {"participation": 0.7, "min_age": 0},
        "treat_pigs": {"participation": 0.4, "min_age": 0},
    }
    results = run(actions | {"together": together})
    assert_share(total(results, "pigs_vaccinated"), RUNS * PIGS, 0.7)
    assert_share(total(results, "pigs_treated"), RUNS * PIGS, 0.4)
    assert total(results, "household_visits") == RUNS * HOMES


def test_false_positives_are_treated_and_counted():
    results = run({"screen_people": EVERYONE | {"specificity": 0.8, "uptake": 0.5}})
    assert_share(total(results, "people_treated"), RUNS * PEOPLE, 0.2 * 0.5)
    assert total(results, "niclosamide_doses") == total(results, "people_treated")


@pytest.mark.parametrize(("specificity", "left"), [(1, PEOPLE), (0, 0)])
def test_only_a_false_positive_clears_an_immature_worm(specificity, left):
    screen = EVERYONE | {"specificity": specificity, "uptake": 1, "efficacy": 1}
    results = run({"screen_people": screen}, start={"pig_heavy": 1}, runs=1, ph2h=1, **EATEN_WEEKLY)
    assert total(results, "new_taeniasis") == PEOPLE
    assert carriers(results, 1) == left


def test_meat_is_inspected_from_the_next_week_until_it_is_stopped():
    first, last = {"start": 2, "inspect_meat": {"share": 1}}, {"start": 4, "inspect_meat": {}}
    results = run(first, last, weeks=6, runs=1, **EATEN_WEEKLY)
    assert results.outcome("carcasses_inspected").tolist() == [[0, 0, 0, PIGS, PIGS, 0, 0]]
    assert not results.outcome("household_visits").any()


def test_imported_carcasses_are_inspected_like_tongues_and_exported_ones_are_not():
    trade = {"slaughter_age": 0, "pigs_sold": 1, "pigs_exported": 1, "pig_import_rate": 1}
    trade |= {"import_prev": 0.5, "light_to_heavy": 0.6}
    tongues = {"tongue_uninfected": 0.1, "tongue_light": 0.3, "tongue_heavy": 0.9}
    results = run({"inspect_meat": {"share": 0.4}}, weeks=2, **trade, **tongues)
    inspected, mean = total(results, "carcasses_inspected", 2), RUNS * PIGS * 0.4
    assert abs(inspected - mean) < 4.5 * mean**0.5
    condemned = total(results, "carcasses_condemned", 2)
    assert_share(condemned, inspected, 0.5 * 0.1 + 0.3 * 0.3 + 0.2 * 0.9)


@pytest.mark.parametrize(("found", "infected"), [(1, 0), (0, PEOPLE)])
def test_nobody_eats_a_condemned_carcass(found, infected):
    simulation = stepped({"pig_heavy": 1}, ph2h=1, tongue_heavy=found, **EATEN_WEEKLY)
    simulation.apply(ca.InspectMeat(share=1))
    simulation.step()
    assert simulation.outcomes()["new_taeniasis"] == infected
    assert simulation.outcomes()["carcasses_condemned"] == found * PIGS


def test_latrines_and_corrals_are_counted_when_built_and_not_when_used():
    goal = {"ownership": 0.8, "use": 1}
    actions = {"weeks": [1, 2], "latrines": goal, "corrals": goal}
    results = run(actions, weeks=2, runs=1, prop_latrines=0.2, prop_corrals=0.5)
    assert results.outcome("latrines_built").tolist() == [[0, 30, 0]]
    assert results.outcome("corrals_built").tolist() == [[0, 15, 0]]


def test_a_change_takes_effect_from_the_next_week():
    change = {"start": 2, "change": {"tongue_uninfected": 1}}
    surveys = {"weeks": [1, 2, 3], "survey": "pig_tongue"}
    results = run(change, surveys, weeks=3, runs=1, tongue_uninfected=0)
    assert results.surveys()["positive"].tolist() == [0, 0, PIGS]


def test_factors_multiply_in_each_round_and_stop_at_the_bounds():
    doubled = {"weeks": [1, 2], "change": {"tongue_uninfected": "x2"}}
    halved = {"start": 3, "change": {"tongue_uninfected": "x0.5"}}
    surveys = {"weeks": [1, 2, 3, 4], "survey": "pig_tongue"}
    results = run(doubled, halved, surveys, weeks=4, tongue_uninfected=0.3)
    positives = results.surveys().groupby("week")["positive"].sum()
    for count, share in zip(positives, [0.3, 0.6, 1, 0.5], strict=True):
        assert_share(count, RUNS * PIGS, share)


def test_a_change_reaches_eggs_that_already_lie_there():
    cure = {"treat_people": EVERYONE | {"efficacy": 1}}
    change = {"start": 3, "change": {"decay_mean": 4}}
    still = {"prop_latrines": 0, "decay_mean": 100_000}
    results = run(cure, change, start={"taeniasis": 1}, weeks=5, **still)
    before = total(results, "contaminated_sites", 3)
    assert before > 0.99 * RUNS * HOMES
    assert_share(total(results, "contaminated_sites", 4), before, 0.75)
    assert_share(total(results, "contaminated_sites", 5), before, 0.75**2)


@pytest.mark.parametrize(
    ("source", "parameters"),
    [
        ("pig_import_rate", {"import_prev": 1, "light_to_heavy": 0, "ph2h": 1}),
        ("travel_incidence", {"traveler_prop": 1, "travel_freq": 1}),
    ],
)
def test_an_outside_source_starts_and_stops_on_time(source, parameters):
    changes = [{"start": week, "change": {source: value}} for week, value in ((2, 0.1), (4, 0))]
    new = run(*changes, weeks=7, **parameters).outcome("new_taeniasis")
    assert np.flatnonzero(new.sum(axis=0)).tolist() == [3, 4]


def test_a_change_stays_within_its_scenario_and_its_run():
    changed = ca.Intervention([ca.Change(pork_risk="x0.1"), ca.InspectMeat(share=1)])
    size = {"runs": 6, "weeks": 60, "burn_in": 30}
    both = ca.simulate("example", [ca.Scenario("changed", [changed]), "none"], **size)
    alone = ca.simulate("example", "none", **size)
    assert (both.outcome("taeniasis", "none") == alone.outcome("taeniasis")).all()
    assert (both.outcome("taeniasis", "changed") != alone.outcome("taeniasis")).any()
