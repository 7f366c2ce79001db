"""`ode mean-burden` and `ode vaccination`, from the options to the files."""

import json
from pathlib import Path

import pandas as pd
from pytest import approx

import cystiagent as ca
from cystiagent.aggregate.mean_burden.parameters import QUANTITIES
from tests.common import ROOT
from tests.report.reading import text_of

PROGRAMME = """
[parameters]
beta1 = 0.2

[[dose]]
age = "3mo"
coverage = "80%"
efficacy = 1

[[drug]]
target = "worms"
start = 1
coverage = 0.8
efficacy = 0.9
"""


def test_mean_burden(cli):
    words = "ode mean-burden --preset fig5a --sweep lambda=0:2e7 --set beta1=0.32 --out a --json"
    assert json.loads(cli(*words.split()).out)["r0"] == approx(5.496396)
    assert list(pd.read_csv("a/ages.csv")) == ["scenario", "age", "outcome", "value"]
    assert set(ca.load_results("a").sweep()["parameter"]) == {"egg_output"}
    assert "infection persists" in Path("a/report.html").read_text(encoding="utf-8")


def test_a_file_and_options_make_one_schedule_that_can_be_run_again(cli):
    Path("p.toml").write_text(PROGRAMME)
    dose = "age=6mo,coverage=0.5,efficacy=1"
    assert "90.0%" in cli("ode", "vaccination", "--params=p.toml", "--dose", dose, "--out=a").out
    stored = ca.load_results("a")
    settings = stored.settings
    assert settings["parameters"]["pork_transmission"] == 0.2
    again = ca.vaccination(parameters=settings["parameters"], **settings["scenarios"]["custom"])
    pd.testing.assert_frame_equal(again.to_frame(), stored.to_frame())


def test_errors_name_the_place(cli):
    Path("p.toml").write_text(PROGRAMME)
    assert "ode vaccination" in cli("ode", "mean-burden", "--params=p.toml", status=2).err
    Path("p.toml").write_text(PROGRAMME.replace("3mo", "3 moons"))
    assert "p.toml: dose 1: age" in cli("ode", "vaccination", "--params=p.toml", status=2).err


def test_the_docs_list_every_parameter():
    page = (ROOT / "docs/mean-burden.md").read_text(encoding="utf-8")
    for one in QUANTITIES:
        assert f"| `{one.name}` | `{one.symbol}` | {one.default:g} | {one.unit} |" in page


def test_no_heading_suggests_pigs_of_thirty_years(cli):
    printed = cli("ode", "mean-burden", "--out", "out").out
    assert "Pigs infected in model year 30" in text_of("out")
    assert "at age 30" not in printed + text_of("out")
