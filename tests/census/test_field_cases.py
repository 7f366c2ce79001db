"""Censuses that are easily misread, each against the result in their INDEX.csv."""

import csv

import pytest

from cystiagent.census import load_village
from tests.census.forms import assert_refused

WHOLE = {"households": 12, "humans": 58, "pigs": 23}
STOPPED = {
    "per_person_id_beats_household_id.csv": ["'Household ID' names 12 households in 58 rows"],
    "per_pig_number.csv": ["'Owner' names 7 households in 23 rows"],
    "code_777_888_999.csv": ["rows 3, 5, 8", "777, 888, 999"],
    "code_999_beside_large_herd.csv": ["rows 5, 8", "holds 999,"],
    "code_humans_97.csv": ["row 5", "holds 97,"],
    "village_population.csv": ["58 in every row"],
    "kilometres.csv": ["6 m by 6 m", "kilometres"],
    "no_fix_called_total.csv": ["rows 6, 9", "needs a position"],
    "latrine_1_2.csv": ["--yes-codes"],
}
READ = {
    "base.csv": ({}, WHOLE | {"latrine": 6}),
    "code_777_888_999.csv": ({"missing_codes": [777, 888, 999]}, {"pigs": 17}),
    "code_999_beside_large_herd.csv": ({"missing_codes": 999}, {"pigs": 72}),
    "code_humans_97.csv": ({"missing_codes": {"humans": 97}}, {"humans": 53}),
    "multi_select_latrine.csv": ({}, {"households": 12, "latrine": None}),
    "multi_select_pigs.csv": ({}, {"pig_owner": 4, "pigs": 42}),
    "village_population.csv": ({"columns": {"humans": ""}}, {"households": 12, "humans": None}),
    "joined_gpslatitude.csv": ({}, {"households": 12, "humans": 58}),
    "arcgis_id_all_zero.zip": ({}, {"households": 12, "humans": 58}),
    "survey_solutions.tab": ({}, WHOLE),
    "latrine_1_2.csv": ({"yes_codes": 1, "no_codes": 2}, WHOLE | {"latrine": 6}),
}


@pytest.fixture
def cases(reference_data):
    return reference_data / "census-cases"


@pytest.mark.parametrize("name", STOPPED)
def test_stopped(cases, name):
    assert_refused(cases / name, *STOPPED[name])


@pytest.mark.parametrize("name", READ)
def test_read(cases, name):
    options, expected = READ[name]
    village = load_village(cases / name, **options)
    totals = {"households": len(village), **village.census.drop(columns="id").sum()}
    assert {key: totals.get(key) for key in expected} == expected
    assert not any("Unusual" in note for note in village.notes)


def test_every_plain_table_of_the_index_is_here(cases):
    with (cases / "INDEX.csv").open(encoding="utf-8") as index:
        names = {row["file"] for row in csv.DictReader(index)}
    tables = {name for name in names if name.endswith((".csv", ".tab")) and "wkt" not in name}
    assert tables <= {*STOPPED, *READ} <= names


def test_the_real_villages_raise_no_doubt_and_can_be_joined(real_census, cli):
    for villa in (507, 510, 515, 517, 566, 567, 568, 569):
        assert "Unusual" not in str(load_village(real_census, select={"villa": villa}).notes)
    assert load_village(real_census, one_village=True).census["id"].nunique() == 561
    printed = cli("village", "check", real_census, "--select", "villa=515,566", "--json")
    assert '"households": 150' in printed.out
