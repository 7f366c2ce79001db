"""Known answers for the rules of the field biology, and for surveys."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, norm

import cystiagent as ca
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.outcomes import OUTCOMES
from cystiagent.model.scenario.files import scenario_from_dict
from tests.agreement import EVERY_SURVEY, EVERYTHING
from tests.engine.starts import NO_OUTSIDE_SOURCE, starting_with

# Nothing is transmitted, nobody travels, and worms and pigs outlive any test.
STILL = (
    NO_OUTSIDE_SOURCE
    | dict.fromkeys(("pl2h", "ph2h", "light_inf", "heavy_inf", "light_sero", "heavy_sero"), 0)
    | {"light_all": 0, "heavy_all": 0, "outside_shedders": 0, "traveler_prop": 0}
    | {"prop_latrines": 1, "latrine_use": 1, "prop_corrals": 0}
    | {"tn_lifespan": 100, "tn_lifespan_sd": 0, "slaughter_age": 1200, "slaughter_age_log_sd": 0}
)
WEEK = 12 / 52  # in months
TONGUES = {"tongue_heavy": 0.7, "tongue_light": 0.3, "tongue_uninfected": 0.1}
PIGS = {"uninfected": {}, "light": {"pig_light": 1}, "heavy": {"pig_heavy": 1}}
REMOVE_ALL = [
    ca.InspectTongues(participation=1, sensitivity=1, false_positive=1, min_age=0),
    ca.RemovePigs(share=1),
]


def farm(humans=1, pigs=100, **start):
    census = pd.DataFrame({"id": ["a"], "x": [0.0], "y": [0.0], "humans": [humans], "pigs": [pigs]})
    return starting_with(census, **start)


def simulate(village, *interventions, weeks=1, runs=200, **changes):
    scenario = ca.Scenario("test", interventions) if interventions else "none"
    values = {"parameters": STILL | changes, "biology": "field", "calibration": "none"}
    return ca.simulate(village, scenario, runs=runs, weeks=weeks, burn_in=0, **values)


def stepped(village, **changes):
    values = {"parameters": STILL | changes, "biology": "field", "calibration": "none"}
    return ca.Simulation(village, burn_in=0, **values)


def surveyed(village, survey, *interventions, week=0, **changes):
    """The numbers tested and positive, over all runs."""
    last = ca.Intervention([survey], start=week)
    found = simulate(village, *interventions, last, weeks=max(1, week), **changes).surveys()
    return found["tested"].sum(), found["positive"].sum()


def assert_binomial(trials, successes, chance):
    """Exact where the chance is 0 or 1. Otherwise a true rule fails once in a million."""
    assert trials > 0
    low, high = binom.interval(1 - 1e-6, trials, chance)
    assert low <= successes <= high


def assert_share_after_a_week(results, outcome, chance):
    everyone = results.population()["people" if outcome == "taeniasis" else "pigs"]
    affected = (results.outcome(outcome)[:, 1] * everyone).round()
    assert_binomial(everyone.sum(), affected.sum(), chance)


@pytest.mark.parametrize(
    ("pigs", "shedders", "dilution", "outside", "sources"),
    [
        (30, 2, 0, 0, 2),
        (30, 2, 1, 0, 8),
        (30, 2, 0.5, 0, 4),
        (120, 2, 1, 0, 2),
        (480, 2, 1, 0, 0.5),
        (30, 0, 1, 2.5, 2.5),
        (30, 2, 1, 2.5, 10.5),
    ],
)
@pytest.mark.parametrize("kind", ["light", "heavy"])
def test_shedders_are_diluted_and_outside_ones_are_not(
    kind, pigs, shedders, dilution, outside, sources
):
    village = farm(2, pigs, taeniasis=shedders / 2)
    values = {f"{kind}_all": 0.1, f"{kind}_inf": 1}
    results = simulate(village, dilution=dilution, outside_shedders=outside, **values)
    assert_share_after_a_week(results, f"pig_{kind}", 1 - 0.9**sources)


@pytest.mark.parametrize(("factor", "chance"), [(0, 0), (3, 0.6), (9, 1)])
@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("light_inf", "pig_light"),
        ("heavy_inf", "pig_heavy"),
        ("light_sero", "pig_seropositive"),
        ("heavy_sero", "pig_seropositive"),
    ],
)
def test_pig_exposure_multiplies_each_chance_up_to_one(name, outcome, factor, chance):
    half_meet = {"outside_shedders": 1, "light_all": 0.5, "heavy_all": 0.5}
    results = simulate(farm(), pig_exposure=factor, **half_meet, **{name: 0.2})
    assert_share_after_a_week(results, outcome, chance / 2)


@pytest.mark.parametrize(("factor", "chance"), [(0, 0), (3, 0.6), (9, 1)])
@pytest.mark.parametrize(("name", "pig"), [("pl2h", "light"), ("ph2h", "heavy")])
def test_pork_risk_multiplies_each_chance_up_to_one(name, pig, factor, chance):
    half_eaten = {"hh_only_pork": 0, "sold_pork": 0, "shared_pork_hh": 0.5, "pigs_sold": 0}
    village = farm(30, 1, **PIGS[pig])
    results = simulate(village, pork_risk=factor, slaughter_age=WEEK, **half_eaten, **{name: 0.2})
    assert_share_after_a_week(results, "taeniasis", chance / 2)


@pytest.mark.parametrize("age", [0, 14, 18, 22, 26, 50])
def test_maternal_antibodies_last_a_rounded_normal_number_of_weeks(age):
    removal = ca.Intervention(REMOVE_ALL)
    found = surveyed(farm(pig_light=1), ca.Survey("pig_antibody"), removal, week=1 + age)
    assert_binomial(*found, 0.87 * norm.sf(age + 0.5, 22, 4))


@pytest.mark.parametrize(("sows", "week", "chance"), [(1, 1, 0.87), (0, 1, 0), (1, 2, 0)])
def test_only_a_sows_own_antibodies_are_passed_on(sows, week, chance):
    survey = ca.Survey("pig_antibody")
    assert_binomial(*surveyed(farm(pig_light=sows), survey, week=week, slaughter_age=WEEK), chance)


def test_maternal_antibodies_are_not_the_pigs_own_and_do_not_protect():
    village, piglets = farm(pig_light=1), {"slaughter_age": WEEK, "maternal_antibodies": 1}
    assert surveyed(village, ca.Survey("pig_seropositive"), week=1, **piglets)[1] == 0
    assert_share_after_a_week(simulate(village, **piglets), "pig_seropositive", 0)
    exposed = simulate(village, outside_shedders=1, heavy_all=1, heavy_inf=1, **piglets)
    assert_share_after_a_week(exposed, "pig_heavy", 1)


def test_pigs_at_set_up_have_no_maternal_antibodies():
    pigs = stepped(farm(pig_light=0.5), slaughter_age=2, maternal_antibodies=1).pigs()
    assert not pigs["maternal_antibodies"].any()


@pytest.mark.parametrize(
    ("settings", "chances"),
    [
        ({}, (0.1, 0.3, 0.7)),
        ({"sensitivity": 0.91}, (0.1, 0.3, 0.91)),
        ({"false_positive": 0.021}, (0.021, 0.021, 0.7)),
        ({"sensitivity": 0, "false_positive": 0}, (0, 0, 0)),
    ],
)
def test_an_inspection_has_the_biologys_tongue_values_unless_given(settings, chances):
    inspection = ca.InspectTongues(participation=1, min_age=0, **settings)
    removal = ca.Intervention([inspection, ca.RemovePigs(share=1)])
    for start, chance in zip(PIGS.values(), chances, strict=True):
        results = simulate(farm(**start), removal, **TONGUES)
        counts = (results.outcome(name).sum() for name in ("pigs_inspected", "pigs_removed"))
        assert_binomial(*counts, chance)


# The chances of a positive result for an uninfected, a light and a heavy pig.
PIG_SURVEYS = [
    (ca.Survey("pig_light"), (0, 1, 0)),
    (ca.Survey("pig_heavy"), (0, 0, 1)),
    (ca.Survey("pig_cysticercosis"), (0, 1, 1)),
    (ca.Survey("pig_seropositive"), (0, 1, 1)),
    (ca.Survey("pig_antibody"), (0, 1, 1)),
    (ca.Survey("pig_antigen"), (0.053, 0.867, 0.867)),
    (ca.Survey("pig_necropsy"), (0, 1, 1)),
    (ca.Survey("pig_tongue"), (0, 0.02, 0.91)),
    (ca.Survey("pig_tongue", sensitivity=0.5), (0, 0.02, 0.5)),
    (ca.Survey("pig_tongue", specificity=0.8), (0.2, 0.2, 0.91)),
    (ca.Survey("pig_necropsy", sensitivity=0.84), (0, 0.84, 0.84)),
    (ca.Survey("pig_antigen", specificity=0.67), (0.33, 0.867, 0.867)),
]
# Likewise for no worm, an immature one and a mature one.
HUMAN_SURVEYS = [
    (ca.Survey("taeniasis"), (0, 1, 1)),
    (ca.Survey("stool_antigen"), (0.08, 0.08, 0.845)),
    (ca.Survey("stool_microscopy"), (0.001, 0.001, 0.525)),
    (ca.Survey("stool_pcr"), (0.01, 0.01, 0.827)),
    (ca.Survey("stool_pcr", sensitivity=0.6, specificity=1), (0, 0, 0.6)),
]


def test_every_test_has_a_known_answer():
    assert {survey.test for survey, _ in PIG_SURVEYS + HUMAN_SURVEYS} == set(TESTS)


@pytest.mark.parametrize(("survey", "chances"), PIG_SURVEYS)
def test_each_test_of_pigs(survey, chances):
    for start, chance in zip(PIGS.values(), chances, strict=True):
        tested, positive = surveyed(farm(**start), survey)
        assert tested == 200 * 100
        assert_binomial(tested, positive, chance)


@pytest.mark.parametrize(("survey", "chances"), HUMAN_SURVEYS)
def test_each_test_of_people(survey, chances):
    meal = {"slaughter_age": WEEK, "pigs_sold": 0, "hh_only_pork": 1, "ph2h": 1}
    states = ({}, 0), ({"pig_heavy": 1}, 1), ({"taeniasis": 1}, 0)
    for (start, week), chance in zip(states, chances, strict=True):
        tested, positive = surveyed(farm(30, 1, **start), survey, week=week, runs=1000, **meal)
        assert tested == 1000 * 30
        assert_binomial(tested, positive, chance)


def test_a_cured_pig_keeps_its_antibodies_and_surveys_keep_their_place_among_actions():
    cure = ca.TreatPigs(participation=1, min_age=0)
    before = ca.Intervention([ca.Survey("pig_necropsy", name="before"), cure])
    after = ca.Intervention([cure, ca.Survey("pig_necropsy"), ca.Survey("pig_antibody")])
    for visit, positive in ((before, [100]), (after, [0, 100])):
        assert simulate(farm(pig_heavy=1), visit, runs=1).surveys()["positive"].tolist() == positive


def test_only_stool_tests_miss_a_traveller():
    away = {"traveler_prop": 1, "travel_freq": 1, "week": 1, "runs": 1}
    assert surveyed(farm(3, taeniasis=1), ca.Survey("taeniasis"), **away) == (3, 3)
    assert surveyed(farm(3, taeniasis=1), ca.Survey("stool_pcr", sensitivity=1), **away) == (2, 2)


@pytest.mark.parametrize("test", ["pig_antibody", "stool_pcr"])
def test_participation_is_a_share_of_everyone_whoever_never_takes_part(test):
    for share in (0, 0.4, 1):
        visit = ca.Intervention([ca.Survey(test, participation=share)])
        scenario = ca.Scenario("test", [visit], never_people=0.9, never_pig_owners=0.9)
        results = ca.simulate(farm(30, 30), scenario, weeks=1, burn_in=0, parameters=STILL)
        assert_binomial(30 * results.runs, results.surveys()["tested"].sum(), share)


def test_a_survey_follows_its_target_and_delay():
    census = pd.DataFrame({"id": list("abc"), "x": [0.0, 50, 500], "y": 0.0, "pigs": [1, 0, 0]})
    village = starting_with(census.assign(humans=[1, 2, 4]), pig_heavy=1)
    ring = ca.Intervention([REMOVE_ALL[0], ca.Survey("taeniasis")], target="rings", delay=2)
    listed = ca.Intervention([ca.Survey("stool_pcr")], households=["b", "c"], start=0, delay=1)
    found = simulate(village, ring, listed, weeks=3, runs=1).surveys()
    assert found[["week", "tested"]].to_numpy().tolist() == [[1, 6], [3, 3]]


def rounds_after_a_litter(survey, ages, runs=1, **changes):
    """All 100 pigs are born in week 1, and surveyed at these ages."""
    visits = ca.Intervention([survey], weeks=[1 + age for age in ages])
    litter = ca.Intervention(REMOVE_ALL)
    found = simulate(farm(), litter, visits, weeks=1 + max(ages), runs=runs, **changes).surveys()
    return found.groupby("week")[["tested", "positive"]].sum().to_numpy().T.tolist()


def test_both_age_limits_are_included():
    survey = ca.Survey("pig_antibody", min_age=8, max_age=17)
    assert rounds_after_a_litter(survey, [7, 8, 17, 18])[0] == [0, 100, 100, 0]


def test_a_cohort_is_joined_within_the_limits_and_followed_until_its_pigs_are_gone():
    survey = ca.Survey("pig_antibody", min_age=8, max_age=17, cohort=True)
    lives = {"slaughter_age": 40 * WEEK}
    assert rounds_after_a_litter(survey, [7, 8, 39, 40], **lives)[0] == [0, 100, 100, 0]
    assert rounds_after_a_litter(survey, [7, 18, 39])[0] == [0, 0, 0]


def test_a_positive_pig_leaves_its_cohort_even_within_the_limits():
    survey = ca.Survey("pig_antigen", max_age=17, cohort=True, specificity=0.6)
    tested, positive = rounds_after_a_litter(survey, [1, 2, 30])
    assert min(positive) > 0
    assert tested == [100, 100 - positive[0], 100 - positive[0] - positive[1]]


def test_a_pig_joins_a_cohort_only_by_being_tested():
    survey = ca.Survey("pig_antibody", max_age=17, cohort=True, participation=0.5)
    tested, _ = rounds_after_a_litter(survey, [17, 18], runs=200)
    assert_binomial(tested[0], tested[1], 0.5)


def test_cohorts_of_other_names_and_scenarios_are_apart():
    surveys = [ca.Survey("pig_antibody", name=name, cohort=True) for name in "ab"]
    scenarios = [ca.Scenario(name, [ca.Intervention(surveys, weeks=[0, 1])]) for name in "xy"]
    results = ca.simulate(
        farm(pig_light=1), scenarios, runs=2, weeks=1, burn_in=0, parameters=STILL
    )
    assert results.surveys()["tested"].tolist() == [100, 100, 0, 0] * 4


@pytest.mark.parametrize("outcomes", [OUTCOMES, ["taeniasis", "pig_cysticercosis"]])
@pytest.mark.parametrize("biology", ["paper", "field"])
def test_a_survey_changes_nothing_in_a_run(biology, outcomes):
    """With few outcomes, only the surveys make the engine follow antibodies."""
    plain = scenario_from_dict(EVERYTHING, "test")
    surveys = scenario_from_dict(EVERY_SURVEY, "surveys").interventions[0].actions
    rings = with_surveys_first(plain.interventions[0], surveys[:2])
    weekly = ca.Intervention(surveys[2:], start=0, interval=1, rounds=80)
    watched = replace(plain, interventions=[weekly, rings, *plain.interventions[1:]])
    options = {"biology": biology, "calibration": "none", "outcomes": outcomes}
    without, with_surveys = (
        ca.simulate("example", one, runs=20, weeks=80, burn_in=50, **options)
        for one in (plain, watched)
    )
    assert with_surveys.surveys()["positive"].any()
    for name in outcomes:
        assert np.array_equal(without.outcome(name), with_surveys.outcome(name)), name


def with_surveys_first(rings, surveys):
    """The same rings, with surveys between the inspection and the other actions."""
    inspection, *others = rings.actions
    placing = {name: getattr(rings, name) for name in ("weeks", "target", "radius", "delay")}
    return ca.Intervention([inspection, *surveys, *others], **placing)
