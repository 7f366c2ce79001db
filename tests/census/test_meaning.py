"""Codes, options, totals, and the judgement of the village that results. All data are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.census import load_village
from tests.census.forms import assert_refused

HOUSES = [(37.5 * n, 90.0 * (n % 3)) for n in range(10)]
SIZES = [4, 6, 3, 5, 7, 2, 5, 4, 8, 3]
HERDS = [0, 3, 0, 2, 5, 0, 1, 4, 0, 2]
TICKS = [1, 0] * 5


def sheet(places=HOUSES, **columns):
    return [
        ["x", "y", *columns],
        *([*p, *r] for p, *r in zip(places, *columns.values(), strict=True)),
    ]


def members(jitter):
    """A row for each person: the positions, and the number of each one's house."""
    house = np.repeat(range(10), SIZES)
    shift = np.random.default_rng(1).uniform(-jitter, jitter, (len(house), 2))
    return (np.array(HOUSES)[house] + shift).round(1).tolist(), house.tolist()


IMPLAUSIBLE = {
    "people, pigs or visits": sheet(members(12)[0], id=range(47), Hogar=members(12)[1]),
    "a column 'Edad'": sheet(members(2)[0], Edad=range(47)),
    "as many rows as humans": sheet(members(0)[0], people=np.repeat(SIZES, SIZES)),
    "kilometres": sheet((np.array(HOUSES) / 40).tolist()),
    "serial number": sheet(pigs=[3, 1, 2, 4, 5, 6, 7, 10, 9, 8]),
    "47 in every row": sheet(people=[47] * 10),
    "20 in every row": sheet(pigs=[20] * 10),
    "45 in the median": sheet(people=[10 * size for size in SIZES]),
    "without people": sheet(people=[0, 0, 1, 0, 0, 0, 0, 1, 0, 0]),
    "350 pigs to 15 people": sheet(
        people=[1, 2] * 5, pigs=[14, 15, 16, 15, 14, 14, 15, 82, 82, 83]
    ),
    "code for unknown": sheet(pigs=[20, 18, 25, 16, 30, 19, 22, 17, 21, 777]),
    "failed GPS fix": sheet([*HOUSES, (30_000, 0)]),
}


@pytest.mark.parametrize("phrase", IMPLAUSIBLE)
def test_an_implausible_village_stops_until_accepted_and_then_saves(saved, tmp_path, phrase):
    path = saved(IMPLAUSIBLE[phrase])
    assert_refused(path, phrase, "--accept-unusual")
    village = load_village(saved('census = "census.csv"\naccept_unusual = true', "a.toml"))
    assert len(village) == len(IMPLAUSIBLE[phrase]) - 1
    assert phrase in str(village.notes)
    again = load_village(ca.save_village(village, tmp_path / "saved"))
    pd.testing.assert_frame_equal(again.census, village.census)


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        (sheet(people=[4] * 10), "4 in every row"),
        (sheet(people=[size + 10 for size in SIZES]), "14.5 in the median"),
        (sheet(people=[*SIZES[1:], 45]), "far more"),
        (sheet(pigs=[*HERDS[2:], 60, 88]), "code for unknown"),
        (sheet(pigs=np.cumsum(SIZES)), "running total"),
        (sheet(members(1)[0]), "within 4 m"),
        (sheet(members(0)[0], id=range(47), Compound=members(0)[1]), "repeat the position"),
    ],
)
def test_an_unlikely_village_is_only_noted(saved, rows, phrase):
    assert phrase in str(load_village(saved(rows)).notes)


@pytest.mark.parametrize(
    "rows",
    [
        sheet(people=sorted(SIZES), pigs=[0] * 10),
        sheet(people=SIZES, pigs=[*HERDS[1:], 55], Age=range(30, 40), Owner=["Ana", "Luis"] * 5),
        sheet(id=range(10), household=[1, 2, 3, 4, 5] * 2),
    ],
)
def test_an_ordinary_village_raises_no_doubt(saved, rows):
    assert all(note.startswith("Columns not used") for note in load_village(saved(rows)).notes)


@pytest.mark.parametrize("layout", ["clustered", "roadside", "scattered"])
def test_generated_villages_raise_no_doubt(tmp_path, layout):
    densest = ca.generate_village(201, layout, 200)
    assert not load_village(ca.save_village(densest, tmp_path / "dense")).notes
    assert not load_village(ca.generate_village(200, layout, 30).census).notes


def test_codes_in_python_in_a_village_file_and_on_the_command_line(cli):
    Path("c.csv").write_text(
        "x,y,people,has pigs,latrine\n9,9,9,1,1\n50,0,-1,5,2\n99,0,3,9,9\n99,70,n.c.,1.0,pit"
    )
    Path("v.toml").write_text(
        'census = "c.csv"\nyes_codes = [1, "Pit"]\nno_codes = {pig_owner = 5, latrine = 2}\n'
        '[missing_codes]\nall = [-1, "N/C"]\nlatrine = 9'
    )
    codes = {"all": "-1,n.c.", "latrine": 9, "pig_owner": [9]}
    for village in (
        load_village("c.csv", missing_codes=codes, yes_codes=[1, "pit"], no_codes=(2, 5)),
        load_village("v.toml", missing_codes={"pig_owner": 9}),
    ):
        census = village.census.astype(object).where(village.census.notna(), None)
        assert census["x"].tolist() == [9, 50, 99, 99]
        assert census["humans"].tolist() == [9, None, 3, None]
        assert census["pig_owner"].tolist() == [True, False, None, True]
        assert census["latrine"].tolist() == [True, False, None, True]
    flags = "--missing-codes -1,n.c. --missing-codes 9 --yes-codes 1,pit --no-codes pig_owner=5"
    printed = cli("village", "check", "c.csv", *flags.split(), "--no-codes", "latrine=2").out
    assert "column 'latrine': 67% yes; unknown for 1" in printed


def test_codes_typed_without_brackets(saved):
    saved(sheet(HOUSES[:3], pigs=[98, 99, 2]))
    path = saved('census = "census.csv"\nmissing_codes = 98,99', "v.toml")
    assert load_village(path).census["pigs"].sum() == 2


def test_codes_that_would_be_misread_are_refused(saved):
    assert_refused(saved(sheet(latrine=[1, 2] * 5)), "holds '1'", yes_codes=2)
    assert_refused(saved(sheet(latrine=TICKS)), "holds '0'", yes_codes=2, no_codes=1)
    for line, phrase in {
        "yes_codes = 1\nno_codes = [1]": "Keep one",
        "missing_codes = [[9]]": "numbers or text",
        "yes_codes = {pigs = 1}": "pig_owner",
    }.items():
        assert_refused(saved(f'census = "census.csv"\n{line}', "v.toml"), phrase)


@pytest.mark.parametrize(
    ("headers", "roles"),
    [
        (["wish", "wish/latrine"], []),
        (["What do you need?/Well", "What do you need?/Latrine"], []),
        (["grp/sold", "grp/sold/pigs"], []),
        (["Which animals do you keep?/Goats", "Which animals do you keep?/Pigs"], ["pig_owner"]),
        (["livestock/goats", "livestock/pigs"], ["pig_owner"]),
        (["assets", "assets/latrine"], ["latrine"]),
        (["wash/soap", "wash/has_latrine"], ["latrine"]),
        (["c/corral", "c/latrine"], ["corral", "latrine"]),
    ],
)
def test_options_of_a_question(saved, headers, roles):
    village = load_village(saved(sheet(**dict.fromkeys(headers, TICKS))))
    assert sorted(village.reading.columns.keys() - {"x", "y"}) == roles


@pytest.mark.parametrize("answer", ["total", "Total for the season", "paid in total"])
@pytest.mark.parametrize("place", [2, 10])
def test_a_household_that_says_total_is_not_dropped(saved, answer, place):
    rows = [["basis", *row] for row in sheet(people=SIZES)]
    rows[4][0] = rows[place][0] = answer
    assert len(load_village(saved([*rows, ["Total interviewed", "", "", 47]]))) == 10
    rows[place][1:3] = "", ""
    assert_refused(saved(rows), f"row {place + 1}:", "needs a position")


def test_marks_of_survey_tools_for_no_answer(saved):
    path = saved(sheet(HOUSES[:4], pigs=[-999999999, "##N/A##", ".a", 2]))
    assert load_village(path).census["pigs"].isna().tolist() == [True, True, True, False]


@pytest.mark.parametrize("header", ["x,y", "lat,lon"])
def test_numbers_typed_at_full_width(saved, header):
    rows = "-9.5,32.25,3\n" + ("60.5,80,12" if header == "x,y" else "-9.501,32.251,12")
    wide = "".join(c if c in ",\n" else chr(ord(c) + 0xFEE0) for c in rows)
    one, other = (load_village(saved(f"{header},pigs\n{text}")).census for text in (rows, wide))
    pd.testing.assert_frame_equal(one, other)


def test_an_id_that_never_changes_gives_way(saved):
    village = load_village(saved(sheet(Id=[0] * 10, Casa=range(10, 20))))
    assert village.census["id"][0] == "10"
    assert "'Id' is 0 in every row" in village.notes[0]


def test_villages_joined_by_commas_keep_their_ids_apart(saved):
    names = ["A", "a", "B", "B", "Alto, Bajo"]
    path = saved(sheet(HOUSES[:5], village=names, id=[1, 2, 1, 2, 1]))
    ids = load_village(path, select={"village": "A, B"}).census["id"]
    assert ids.tolist() == ["A-1", "A-2", "B-1", "B-2"]
    assert len(load_village(path, select={"village": "Alto, Bajo"})) == 1
    assert_refused(path, "no row has village = C", select={"village": "A,C"})
    twice = saved(sheet(HOUSES[:3], village="AAB", id=[1, 1, 1]))
    assert_refused(twice, "its own id", one_village=True, columns={"id": "id"})
