import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.model.parameters import PARAMETERS

QUICK = ("--runs", 4, "--weeks", 110, "--burn-in", 20)


def test_run_writes_its_files_to_a_new_folder_each_time(cli):
    for number in (1, 2):
        printed = cli("run", *QUICK)
        folder = Path(f"results/run-00{number}")
        assert str(folder) in printed.out
        files = {path.name for path in folder.glob("[!.]*")}
        assert files == {
            "results.h5",
            "report.html",
            *(f"{name}.csv" for name in ("weekly", "yearly", "summary", "epilepsy")),
        }
    weekly = pd.read_csv(folder / "weekly.csv")
    assert list(weekly) == ["scenario", "week", "outcome", "mean", "median", "low", "high"]
    assert list(weekly["scenario"].unique()) == ["none", "ring-treatment", "mass-treatment"]
    assert "not fitted" not in printed.err


def test_options_reach_the_model(cli):
    Path("p.toml").write_text("[parameters]\nhome-range = 50\npl2h = 0.01")
    options = ("--scenario", "pig-vaccination", "--params", "p.toml", "--set", "Home-Range=60,5")
    printed = json.loads(cli("run", *QUICK, *options, "--seed", 9, "--json").out)
    settings = ca.load_results(printed["folder"]).settings
    assert [row["scenario"] for row in printed["summary"]] == ["none", "pig-vaccination"]
    assert (settings["parameters"]["home_range"], settings["parameters"]["pl2h"]) == (60.5, 0.01)
    assert (settings["seed"], settings["burn_in"]) == (9, 20)


def test_a_real_census_runs_and_is_told_that_the_tuning_is_not_its_own(cli, real_census):
    assert (
        "not fitted" in cli("run", real_census, "--select", "villa=567", *QUICK, "--out", "out").err
    )
    assert len(ca.load_results("out").village) == 151
    assert "not fitted to this village" in Path("out/report.html").read_text(encoding="utf-8")


def test_python_users_are_warned_of_unfitted_tuning_too():
    with pytest.warns(ca.ModelWarning, match="not fitted to this village"):
        ca.simulate(ca.generate_village(50), runs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            ("--set", "home_rang=3"),
            "--set: unknown parameter 'home_rang'. Did you mean 'home_range'?",
        ),
        (("--set", "pigs_sold=51"), 'write 0.51 or "51%"'),
        (("--set", "pigs_sold"), "name=value"),
        (("--scenario", "mass"), "mass-treatment"),
        (("--scenario", "missing.toml"), "missing.toml"),
        (("--runs", "-3"), "runs must be between"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(cli, options, message):
    printed = cli("run", *options, status=2)
    assert message in printed.err
    assert printed.err.count("\n") == 1
    assert not list(Path().iterdir())


def test_results_are_replaced_only_on_request(cli):
    cli("run", *QUICK, "--out", "out")
    Path("out/mine.txt").write_text("kept")
    assert "--overwrite" in cli("run", *QUICK, "--out", "out", "--seed", 2, status=2).err
    assert ca.load_results("out").settings["seed"] == 1
    cli("run", *QUICK, "--out", "out", "--seed", 2, "--overwrite")
    assert ca.load_results("out").settings["seed"] == 2
    assert Path("out/mine.txt").read_text() == "kept"


def test_report_is_drawn_again_the_same(cli):
    cli("run", *QUICK, "--out", "out")
    first = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    cli("report", "out", "--figures", "png")
    assert Path("out/report.html").read_bytes() == first
    assert Path("out/figures/taeniasis-scenario-2.png").read_bytes().startswith(b"\x89PNG")


def test_parameters_lists_the_whole_table(cli):
    assert all(name in cli("parameters").out for name in ("tn_lifespan", "years", "0.5 to 4"))
    rows = json.loads(cli("parameters", "--json", "--set", "home-range=60").out)
    assert [row["name"] for row in rows] == list(PARAMETERS)
    assert {row["name"]: row["value"] for row in rows}["home_range"] == 60


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cystiagent", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Compare control strategies" in done.stdout
    assert not any(heavy in done.stderr for heavy in ("numpy", "pandas", "numba"))
