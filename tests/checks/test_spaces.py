"""Spaces of other kinds, as in text pasted from a document."""

import pytest

import cystiagent as ca
from cystiagent.aggregate.mean_burden.reading import read_doses
from cystiagent.checks.limits import WEEKS
from cystiagent.formats.sheet import to_cell
from cystiagent.studies.planning.space import load_space

SPACES = ["\u00a0", "\u202f", "\u2009", "\u2003", "\u3000", " \u200b", "\u00ad "]


@pytest.mark.parametrize("space", SPACES)
def test_a_scenario_file_reads_as_with_plain_spaces(tmp_path, space):
    text = (
        'name = "two rounds"\n[[intervention]]\n  start = "3 months"\n  together = TRUE \n'
        '"treat people" = { participation = 80 % }\nsurvey = { test = "pig tongue", name = "a b" }'
    )
    (tmp_path / "odd.toml").write_text(text.replace(" ", space), encoding="utf-8")
    (tmp_path / "plain.toml").write_text(text)
    scenario = ca.load_scenario(tmp_path / "odd.toml")
    assert scenario.name == "two rounds"
    assert scenario == ca.load_scenario(tmp_path / "plain.toml")


@pytest.mark.parametrize("space", SPACES)
def test_options_and_cells(space):
    assert WEEKS.read("weeks", f"2{space}years{space}") == 104
    assert to_cell(f"{space}12{space}") == "12"
    dose = "age=3 months, coverage=0.8, efficacy=0.9"
    assert read_doses(dose.replace(" ", space)) == read_doses(dose)


def test_the_name_of_a_family_may_have_odd_spaces_and_accents():
    space = load_space({"family": {"name": "Campaña\u00a0única", "latrines": 0.9}})
    assert space.scenarios[1].name == "campana_unica-lat90"


@pytest.mark.parametrize("name", ["two\nlines", "a\tb", "\u00a0", "\u200b"])
def test_a_name_must_still_be_one_line_that_shows(name):
    with pytest.raises(ca.InputError, match="one line of text"):
        ca.Scenario(name)
