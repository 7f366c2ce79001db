"""Input that is easily misread, and the notes that point it out."""

import json
from pathlib import Path

import pytest
from pytest import approx

import cystiagent as ca
from cystiagent.aggregate.mean_burden.parameters import check_values
from cystiagent.aggregate.mean_burden.reading import read_doses
from cystiagent.formats.text import decode
from tests.common import ROOT


def epicyst_notes(**parameters):
    return " ".join(ca.epicyst("pig-vaccination", parameters=parameters, draws=0, samples=0).notes)


def test_a_population_with_a_thousands_point():
    with pytest.raises(ca.InputError, match="thousands"):
        epicyst_notes(H="12.500")


def test_a_vaccine_that_the_model_weakens():
    assert "protects only 0.0%" in epicyst_notes(pP=0.85)
    assert "Held fixed" not in epicyst_notes(pP=0.85)
    assert "protects only" not in epicyst_notes(pP=0.85, vac=0.5)
    assert not epicyst_notes()


def test_a_rate_in_the_wrong_unit():
    assert "(per month), outside the paper's range" in epicyst_notes(alpha=0.5)


@pytest.mark.parametrize(("age", "late"), [("3", True), ("3mo", False)])
def test_pigs_reached_too_late(age, late):
    shares = "coverage=0.8,efficacy=0.9"
    study = ca.vaccination(
        doses=f"age={age},{shares}", drugs=f"target=pig_cysts,start={age},{shares}", years=4
    )
    assert sum("still alive" in note for note in study.notes) == 2 * late


def test_other_spellings():
    assert read_doses("age=8w,coverage=1,efficacy=1")[0].age == approx(56 / 365)
    assert check_values({"lam": 5}) == {"egg_output": 5}


def test_a_short_drug_window(cli):
    drug = "target=pig_cysts,start=3mo,end=4mo,coverage=1,efficacy=0.99"
    data = json.loads(cli("ode", "mean-burden", "--drug", drug, "--json", "--out=a").out)
    assert data["drugs"][0]["share_killed"] == approx(1 - 0.01 ** (1 / 12))
    assert data["r0_per"] == "cycle"
    page = Path("a/report.html").read_text(encoding="utf-8")
    assert "Killed over the window" in page
    assert "kills 32%" in page


def test_the_docs_give_the_reproduction_numbers_of_the_command():
    page = (ROOT / "docs/vaccination.md").read_text(encoding="utf-8")
    for row in ca.vaccination(list("ABCDE"), years=2).summary()[1:].itertuples():
        assert f"| {row.r_effective:.3g} | {row.r_long_run:.3g} | {row.r_same_hosts:.3g} |" in page


@pytest.mark.parametrize("name", ["张三", "王家村", "李家庄村"])
def test_a_short_chinese_file_is_not_taken_for_utf16(name):
    assert decode(f"id,x,y\n{name},1,2\n".encode("gbk")).content.startswith("id,x,y\n")
