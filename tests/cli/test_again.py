"""Running again: from stored results, and by pasting what a report prints."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import cystiagent as ca
from cystiagent.report.biases import known_biases
from tests.released import SECOND, STORED
from tests.report.reading import snippets, text_of

QUICK = ("--runs", 3, "--weeks", 6)
CAUTION = "The fit is doubtful."


@pytest.fixture
def run(cli, monkeypatch):
    """Gives the results of a quick run, and draws no report."""
    monkeypatch.setattr("cystiagent.report.html.write_page", lambda page, folder, figures: folder)

    def results(*words):
        return ca.load_results(json.loads(cli("run", *QUICK, *words, "--json").out)["folder"])

    return results


def doubtful(name):
    fit = ca.load_results(SECOND / name)
    record = replace(fit._record, settings=fit._settings.changed(notes=[CAUTION]))
    return ca.Calibration(record).save("fit")


@pytest.mark.parametrize(
    "options",
    [
        (SECOND / "inputs/field.toml", "--calibration", SECOND / "field-calibration"),
        (SECOND / "inputs", "--calibration", SECOND / "calibration", "--representative"),
        (SECOND / "inputs", "--set", "home_range=60", "--epilepsy-rate", "tanzania"),
        ("--biology", "field", "--epilepsy-rate", 3),
    ],
)
def test_from_repeats_the_runs_with_their_cautions(run, options):
    first = run(*options, "--burn-in", 20)
    again = run("--from", first.folder)
    assert again.settings == first.settings
    assert again.to_frame().equals(first.to_frame())
    assert again.epilepsy().equals(first.epilepsy())


@pytest.mark.parametrize("name", ["format-1/run", "format-1/plan", "format-2/plan"])
def test_from_takes_released_results(run, name):
    stored, again = ca.load_results(STORED / name), run("--from", STORED / name)
    assert again.village.to_frame().equals(stored.villages[0].to_frame())
    assert again.settings["burn_in"] == 30
    assert again.parameters()["ph2h"].isin(stored._record.tables["posterior"]["ph2h"]).all()
    cautions = {note for note in stored.notes if note.startswith("Calibration:")}
    assert cautions
    assert cautions <= set(again.notes)


def test_other_options_override_from(run):
    first = run("--representative", "--set", "home_range=60", "--burn-in", 20, "--epilepsy-rate", 3)
    source = ("--from", first.folder)
    changed = run(*source, "--set", "pigs_sold=0.2", "--burn-in", 0, "--epilepsy-rate", 1)
    settings = changed.settings
    assert settings["parameters"] == first.settings["parameters"] | {"pigs_sold": 0.2}
    assert (settings["burn_in"], settings["epilepsy"]["rate"]) == (0, 1)
    assert any("other values of pigs_sold" in note for note in changed.notes)
    for other in (("--biology", "field"), ("--calibration", SECOND / "calibration")):
        direct = run(*other, "--set", "home_range=60", "--burn-in", 20, "--epilepsy-rate", 3)
        assert run(*source, *other).settings == direct.settings


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((SECOND / "calibration",), "Give it with --calibration"),
        ((SECOND / "burden",), "run or plan"),
        ((SECOND / "run", "example"), "Leave out the village"),
        ((SECOND / "run", "--sheet", "a"), "Leave out the village"),
        (("absent",), "does not exist"),
    ],
)
def test_from_refuses_what_it_cannot_use(cli, words, message):
    assert message in cli("run", "--from", *words, status=2).err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("out", [("--out", "my out"), ("--out=my out", "--overwrite")])
def test_the_printed_command_and_code_repeat_the_results(cli, monkeypatch, out):
    cli("run", *QUICK, *out, "--scenario", "none", "--burn-in", 9, "--epilepsy-rate", 3)
    first, (command, *code) = ca.load_results("my out"), snippets("my out")
    cli(*shlex.split(command)[1:])
    assert ca.load_results("results/run-001").summary().equals(first.summary())
    monkeypatch.chdir("my out")
    exec("\n".join(code), names := {})
    assert names["again"].summary().equals(first.summary())


@pytest.mark.parametrize(
    "command",
    [
        "run VILLAGE --runs 3 --weeks 6",
        "run VILLAGE --runs 3 --weeks 6 --representative",
        "run FIELD --runs 3 --weeks 6",
        "sensitivity VILLAGE --samples 100 --weeks 6",
        "sensitivity FIELD --samples 100 --weeks 6",
        "plan VILLAGE --space SPACE --runs 10 --final-runs 10 --target elimination",
        "ode compare VILLAGE --years 1 --runs 10",
        "netlogo compare TABLE VILLAGE --scenario SCENARIO --runs 10",
        "netlogo experiment VILLAGE",
    ],
)
def test_every_command_passes_on_a_calibrations_cautions_and_states_the_biases(
    cli, monkeypatch, command
):
    monkeypatch.setattr("cystiagent.report.html._image", lambda chart, file_type: b"")
    files = {
        "VILLAGE": "inputs",
        "FIELD": "inputs/field.toml",
        "SPACE": "inputs/space.toml",
        "SCENARIO": "inputs/scenario.toml",
        "TABLE": "table/table.csv",
    }
    words = [SECOND / files[word] if word in files else word for word in command.split()]
    fit = doubtful("field-calibration" if "FIELD" in command else "calibration")
    burn_in = ("--burn-in", 30) * ("TABLE" not in command)
    printed = cli(*words, "--calibration", fit, *burn_in, "--out", "out")
    assert CAUTION in printed.err
    if "experiment" not in command:  # which makes no runs
        (biases,) = known_biases(ca.load_results("out"))
        assert biases in printed.err
        assert biases in text_of("out")
        assert CAUTION in text_of("out")


def test_run_prints_epilepsy_and_says_what_its_brackets_hold(cli, run):
    words = ("run", "--runs", 3, "--weeks", 60, "--burn-in", 9)
    printed, data = cli(*words).out, json.loads(cli(*words, "--json").out)
    for phrase in ("that of northern Peru", "Epilepsy averted in year 1", "confidence interval"):
        assert phrase in printed
    results = ca.load_results(data["folder"])
    assert [row["cases"] for row in data["epilepsy"]] == results.epilepsy()["cases"].tolist()
    assert data["epilepsy_rate"]["source"] == "northern Peru"
    assert data["known_biases"] == known_biases(results)
