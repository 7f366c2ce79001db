import tomllib

import pytest
import tomli_w

import cystiagent as ca
from cystiagent.model.diagnostics import TESTS, known_test
from cystiagent.model.observed import baseline, check_observed, follow_ups
from cystiagent.model.scenario.files import scenario_to_dict


@pytest.mark.parametrize(
    ("word", "test"),
    [
        *((word, "pig_antibody") for word in ("EITB", "Western blot", "LLGP-EITB", "pig EITB")),
        *((word, "pig_antigen") for word in ("Ag-ELISA", "ag elisa", "Ag-ELISA cerdos")),
        *((word, "stool_antigen") for word in ("copro-antigen", "Coproantígeno", "CoAg-ELISA")),
        *((word, "pig_tongue") for word in ("tongue", "Lengua", "pig-tongue", "língua")),
        ("necropsia", "pig_necropsy"),
        ("Kato-Katz", "stool_microscopy"),
        ("stool PCR", "stool_pcr"),
        *((name, name) for name in TESTS),
    ],
)
def test_field_teams_words_lead_to_the_right_test(word, test):
    assert known_test(word) == test


@pytest.mark.parametrize("word", ["ELISA", "serology", "pig PCR", "stool EITB", "human EITB"])
def test_a_word_that_could_mislead_is_refused(word):
    with pytest.raises(ca.InputError, match=word):
        known_test(word)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"test": "stool_pcr", "min_age": 5}, "for pigs only"),
        ({"test": "eitb", "min_age": 18, "max_age": 8}, "above max_age"),
        ({"test": "eitb", "cohort": "perhaps"}, "true or false"),
        ({"test": "eitb", "sensitivity": 0.4, "specificity": 0.5}, "tells nothing"),
        ({"test": "eitb", "maxage": 3}, "max_age"),
    ],
)
def test_a_wrong_survey_is_named(settings, message):
    with pytest.raises(ca.InputError, match=message):
        ca.Survey(**settings)


def test_an_intervention_holds_several_surveys_and_its_file_keeps_them():
    scenario = ca.load_scenario(
        tomllib.loads("""
        name = "measured"
        [[intervention]]
        weeks = [0, 17]
        survey = "lengua"
        [[intervention]]
        target = "rings"
        inspect_tongues = { sensitivity = 0.5 }
        treat_pigs = {}
        [[intervention.survey]]
        test = "EITB"
        name = "piglets"
        max_age = 17
        cohort = true
        [[intervention.survey]]
        test = "stool_pcr"
        """)
    )
    assert [(week, one.name) for week, one in scenario.surveys()] == [
        *((0, "pig_tongue"), (17, "pig_tongue"), (1, "piglets"), (1, "stool_pcr"))
    ]
    assert (scenario.action_weeks(), scenario.last_round(100)) == ([1], 1)
    written = tomllib.loads(tomli_w.dumps(scenario_to_dict(scenario)))
    tongues = written["intervention"][1]["inspect_tongues"]
    assert (tongues["sensitivity"], tongues["false_positive"]) == (0.5, "biology")
    assert scenario_to_dict(ca.load_scenario(written)) == written


def test_only_surveys_may_be_made_in_week_0_and_each_needs_its_own_name():
    with pytest.raises(ca.InputError, match="at least 1"):
        ca.Intervention([ca.Survey("eitb"), ca.TreatPigs()], start=0)
    twice = ca.Intervention([ca.Survey("eitb", max_age=17), ca.Survey("eitb", min_age=18)])
    with pytest.raises(ca.InputError, match="own name"):
        ca.Scenario("two", [twice])


def test_results_keep_their_test_ages_and_week_in_a_village_file(tmp_path):
    (tmp_path / "census.csv").write_text("x,y\n0,0\n50,0\n0,70\n")
    (tmp_path / "village.toml").write_text("""
        census = "census.csv"
        biology = "Field"
        [observed]
        lengua = 8/110
        taeniasis = 2.9%
        piglets = { test = "EITB", share = "40/86", min_age = 8, max_age = 17 }
        Ag-ELISA = [{ share = "30/100" }, { share = "9/90", week = 52, specificity = 0.85 }]
        """)
    village = ca.load_village(tmp_path)
    assert list(baseline(village.observed)) == ["taeniasis", "pig_tongue", "piglets", "pig_antigen"]
    (later,) = follow_ups(village.observed).values()
    assert (later.week, later.share, later.sensitivity, later.specificity) == (52, 0.1, 0.867, 0.85)
    assert village.observed["piglets"].survey == ca.Survey(
        "eitb", name="piglets", min_age=8, max_age=17
    )
    for again in (
        ca.load_village(ca.save_village(village, tmp_path / "saved")),
        ca.load_results(ca.check_village(village).save(tmp_path / "checked")).villages[0],
    ):
        assert (again.observed, again.biology) == (village.observed, "field")


@pytest.mark.parametrize(
    ("observed", "message"),
    [
        ({"piglets": {"share": 0.3}}, "say which test"),
        ({"tongue": 0.1, "lengua": 0.2}, "twice"),
        ({"tongue": [{"share": 0.1, "week": 5}, {"share": 0.2, "week": 5}]}, "twice"),
    ],
)
def test_unclear_results_are_refused(observed, message):
    with pytest.raises(ca.InputError, match=message):
        check_observed(observed)
