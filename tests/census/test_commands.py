import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import cystiagent as ca
from cystiagent.studies.village_check import surroundings
from tests.agreement import CASES, village_of

HOSTILE = "=cmd|'/c calc'!A1<script>alert(1)</script>$x^$"


def test_check_says_what_was_read(cli):
    Path("censo.csv").write_text(
        "Casa;Este;Norte;Cerdos;Letrina;Encuestador\n1;100,5;200;3;sí;A\n2;150;200;;no;B\n3;900;200;0;sí;A\n",
        encoding="utf-8",
    )
    printed = cli("village", "check", "censo.csv", "--out", "out").out
    assert "column 'Cerdos': 3 in all, 0 to 3 in a household; unknown for 1" in printed
    assert "column 'Letrina': 67% yes" in printed
    assert "'Encuestador'" in printed
    assert "0.7 on average" in printed
    assert pd.read_csv("out/households.csv")["nearest"].tolist() == [49.5, 49.5, 750]
    first = Path("out/report.html").read_bytes()
    cli("report", "out")
    assert Path("out/report.html").read_bytes() == first


def test_check_stops_at_a_fault_and_names_its_row(cli):
    Path("census.csv").write_text("id,x,y\n1,10,5\n2,500,9\n1,900,70\n")
    assert "rows 2, 4" in cli("village", "check", "census.csv", status=2).err
    assert not Path("results").exists()


def test_density_counts_households_that_share_a_place():
    census = pd.DataFrame({"x": [5, 5, 5, 65, 400, 470], "y": [1, 1, 1, 81, 9, 9]})
    apart = cdist(census, census) + np.diag([np.inf] * 6)
    measured = surroundings(ca.load_village(census))
    assert measured["neighbours"].tolist() == (apart <= 100).sum(axis=1).tolist()
    assert measured["nearest"].tolist() == apart.min(axis=1).tolist()


@pytest.mark.parametrize("layout", ["clustered", "roadside", "scattered"])
def test_a_generated_village_has_its_size_and_density(cli, layout):
    options = ("--households", 300, "--neighbours", "7,5", "--set", "prop_latrines=40%")
    cli("village", "generate", "--layout", layout, *options, "--out", "made")
    facts = json.loads(cli("village", "check", "made", "--json").out)
    assert (facts["households"], facts["synthetic"]) == (300, True)
    assert facts["neighbours"] == pytest.approx(7.5, abs=0.1)
    assert ca.load_village("made").parameters == {"prop_latrines": 0.4}


def test_list_shows_the_synthetic_villages(cli):
    rows = json.loads(cli("village", "list", "--json").out)
    densities = {row["name"]: round(row["neighbours"]) for row in rows if row["synthetic"]}
    assert densities == {"example": 12, "low-density": 4, "medium-density": 10, "high-density": 16}


def test_a_saved_village_reads_back_the_same(tmp_path):
    for number, village in enumerate([ca.load_village(), village_of(CASES["census attributes"])]):
        again = ca.load_village(ca.save_village(village, tmp_path / str(number)))
        pd.testing.assert_frame_equal(again.to_frame(), village.to_frame())
        assert (again.observed, again.parameters) == (village.observed, village.parameters)


def test_given_attributes_are_honoured_and_unknown_ones_are_drawn_in_each_run():
    village = village_of(CASES["census attributes"])
    census = village.to_frame()
    runs = [ca.Simulation(village, run=run, burn_in=0) for run in range(12)]
    for name in ("humans", "pigs", "latrine", "corral", "corral_use"):
        drawn = pd.concat([run.households()[name] for run in runs], axis=1)
        known = census[name].notna()
        assert drawn[known].eq(census[name][known].astype(object), axis=0).all(axis=None)
        assert (drawn[~known].nunique(axis=1) > 1).any()
    for run in runs:
        travellers = run.people().groupby("household")["traveler"].sum()
        stated = census.query("humans != 0 or humans.isna()").set_index("id")["traveler"].dropna()
        assert travellers[stated.index].tolist() == stated.astype(int).tolist()


@pytest.mark.parametrize(
    "command", [("village", "check"), ("run", "--scenario", "s.toml", "--runs", 2)]
)
def test_names_from_files_stay_text_and_steer_no_path(cli, command):
    census = pd.DataFrame({"id": [HOSTILE, "@x"], "x": [10, 500], "y": [30, 700], HOSTILE + "!": 1})
    census.to_csv("census.csv", index=False)
    name = json.dumps(HOSTILE + "/../../escaped")
    Path("village.toml").write_text(f'name = {name}\ncensus = "census.csv"')
    Path("s.toml").write_text(
        f"name = {name}\ndescription = {name}\n[[intervention]]\ntreat_pigs = {{}}"
    )
    before = set(Path().rglob("*"))
    cli(*command, ".", "--figures", "svg")
    (folder,) = Path("results").iterdir()
    assert all(
        path == folder.parent or path.is_relative_to(folder)
        for path in set(Path().rglob("*")) - before
    )
    for page in (folder / "report.html", *folder.glob("figures/*")):
        assert "<script>alert" not in page.read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in (folder / "report.html").read_text(encoding="utf-8")
    lines = [line for path in folder.glob("*.csv") for line in path.read_text("utf-8").splitlines()]
    cells = {cell for row in csv.reader(lines) for cell in row}
    assert any(cell.startswith("'=cmd") for cell in cells)
    assert not any(cell.startswith(("=", "@")) for cell in cells)
