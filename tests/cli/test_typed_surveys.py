"""Surveys as field teams type them."""

import pytest

import cystiagent as ca
from cystiagent.cli.calibrate import _targets
from cystiagent.cli.surveys import read_planned, read_results
from cystiagent.model.diagnostics import known_test


def test_the_host_settles_a_word_that_could_be_several_tests():
    assert known_test("stool ELISA") == "stool_antigen"
    assert known_test("porcine antigen") == "pig_antigen"
    for word in ("pig ELISA", "pig serology", "seroprevalence"):
        with pytest.raises(ca.InputError, match=r"Say which: pig_anti\w+ or pig_anti\w+\."):
            known_test(word)


def test_two_words_for_one_test_make_one_series():
    observed = read_results("--survey", ["lengua=2/100,week=104", "tongue=1/100"])
    series = {(seen.as_survey(key).name, seen.week) for key, seen in observed.items()}
    assert series == {("pig_tongue", 0), ("pig_tongue", 104)}


@pytest.mark.parametrize("text", ["tongue=8/110,tested=100", "tongue=8/110,share=3%"])
def test_a_second_result_never_replaces_the_first(text):
    with pytest.raises(ca.InputError, match="twice"):
        read_results("--target", [text])


@pytest.mark.parametrize("weeks", ["", ",week=52,104", ",week=52-104", ",week=5,weeks=6"])
def test_weeks_that_cannot_be_read_get_an_example(weeks):
    with pytest.raises(ca.InputError, match="week=52:104"):
        read_planned("--survey", f"tongue{weeks}")


def test_an_accuracy_is_that_of_a_named_survey_or_of_every_survey_with_the_test():
    given = ["Ag-ELISA=9/90", "Ag-ELISA=5/90,week=52", "old=9/30,test=Ag-ELISA", "tongue=1/90"]
    observed = _targets({}, given, {"specificity": ["Ag-ELISA=0.8"], "sensitivity": ["old=0.7"]})
    accuracies = [(seen.sensitivity, seen.specificity) for seen in observed.values()]
    assert accuracies == [(0.867, 0.8), (0.867, 0.8), (0.7, 0.8), (1, 1)]
