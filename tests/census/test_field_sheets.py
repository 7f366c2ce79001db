"""Sheets laid out by hand, as field teams keep them."""

import pytest

from cystiagent.census import load_village
from cystiagent.census.positions.angles import read_angle, read_geopoint
from tests.census.forms import assert_refused


@pytest.mark.parametrize("header", ["Caserío", "Fokontany", "Sector"])
@pytest.mark.parametrize("same", ["", "idem"])
def test_merged_names_hold_for_the_rows_under_them(saved, header, same):
    names = ["A", same, same, "B", same]
    path = saved([[header, "x", "y"], *([name, 10 * n, 5] for n, name in enumerate(names))])
    village = load_village(path, select={header: "B"})
    assert village.census["x"].tolist() == [30, 40]
    assert "taken from the row above" in village.notes[0]


def test_a_mark_beside_some_households_is_not_filled_down(saved):
    marks = ["x", "", "", "x", ""]
    path = saved([["ring", "x", "y"], *([mark, 10 * n, 5] for n, mark in enumerate(marks))])
    assert load_village(path, select={"ring": "x"}).census["x"].tolist() == [0, 30]


def test_villages_in_blocks_with_headings_and_subtotals(saved):
    path = saved(
        "Aldeia,Casa,x,y,Porcos\nA,,,,\n,1,0,0,2\n,2,9,9,3\nA Total,,,,5\n"
        "B,,,,\n,1,50,0,4\n,2,59,9,nenhum\n,Sub-total,,,4\n"
    )
    assert load_village(path, select={"aldeia": "B"}).census["pigs"].tolist() == [4, 0]
    assert_refused(path, "2 villages", "--one-village")


@pytest.mark.parametrize(
    "header",
    [
        "Casa,Coordenadas UTM,,Cerdos,,Letrina,\n,Este,Norte,Lechones,Total,Tiene,Usa",
        "id,x,y,Pigs,,Latrine,\n,m,m,Sold,Number,Has,Use",
        ",,,Infected,Owned,Has,Use\nid,x,y,Pigs,Pigs,Latrine,Latrine",
        "Village,Mbozi\nid,x,y,sold,pigs,latrine,latrine use",
    ],
)
def test_headers_of_two_rows(saved, header):
    census = load_village(saved(f"{header}\na,0,0,1,5,1,0\nb,9,9,0,7,0,0")).census
    assert census.to_dict("list") == {
        "id": ["a", "b"],
        "x": [0, 9],
        "y": [0, 9],
        "pigs": [5, 7],
        "latrine": [True, False],
        "latrine_use": [False, False],
    }


@pytest.mark.parametrize("header", ["latrine/no", "Letrina: No", "Casa no tiene letrina"])
def test_a_column_for_the_answer_no_is_not_taken_for_yes(saved, header):
    assert "latrine" not in load_village(saved(f"x,y,{header}\n0,0,1\n9,9,0")).census


@pytest.mark.parametrize(
    "text",
    [
        "3°34'16.3'' Sur",
        "3o34'16,3\"S",
        "3*34`16.3 sud",
        "S 3.34.16,3",
        "3°34'16\"3 S",
        "3-34-16.3S",
    ],
)
def test_typed_angles(text):
    assert read_angle(text, "latitude") == pytest.approx(-(3 + 34 / 60 + 16.3 / 3600))


@pytest.mark.parametrize(
    "text", ["8°54'00\"S 33°27'00\"E", "S08 54.000 E033 27.000", "-8,9000 33,4500", "8.9S, 33.45E"]
)
def test_both_angles_in_one_cell(text):
    north, east = read_geopoint(text)
    angles = read_angle(north, "latitude"), read_angle(east, "longitude")
    assert angles == pytest.approx((-8.9, 33.45))


def test_degrees_apart_from_their_minutes(saved):
    path = saved("Lat deg,Lat min,Lon deg,Lon min\n-8,54.1,33,27.2\n-8,54.2,33,27.1")
    assert_refused(path, "whole degrees")
