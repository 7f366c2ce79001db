"""What could be misread is refused, with the rows and the remedy."""

import zipfile

import openpyxl
import pytest

from cystiagent.census import load_village
from cystiagent.checks.limits import MOST_FILE_BYTES, MOST_HOUSEHOLDS
from cystiagent.formats import workbook_size
from tests.census.forms import TABLE, assert_refused, save_workbook, with_columns


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("", ["empty"]),
        ("x,y\n", ["no households"]),
        ("10,20\n30,40\n", ["Add a header"]),
        ("id,a,b\n1,2,3\n", ["'a', 'b'", "--column x="]),
        ("id,x,y\n1,0,0\nH2,,\n", ["row 3", "needs a position"]),
        ("id,x,y\n1,10,5,20,5\n", ["row 2", "5 cells"]),
        ("x,y\n1,2\n3,4\nx,y,pigs\n5,6,7\n", ["rows 2, 3", "above the header"]),
        (with_columns("id", "a", "b", "a"), ["rows 2, 4", "'a'"]),
        (with_columns("note", '"open', "b", "c"), ["row 2", "quotation mark"]),
        (with_columns("note", '"', '"', "c"), ["row 2", "quotation mark"]),
        (with_columns("humans", 3, -1, 2.5, 500), ["rows 3, 4, 5", "0 to 200"]),
        (with_columns("humans", 3, "many"), ["row 3", "'many'"]),
        (with_columns("pigs", 3, 999), ["row 3", "code for unknown"]),
        (with_columns("pigs", 3, "yes"), ["row 3", "whole number"]),
        (with_columns("pigs", 1, 0, 1, 1, 1, 1), ["pig_owner=pigs"]),
        (with_columns("has pigs", 1, 2), ["row 3", "yes or no"]),
        (with_columns("pigs,cerdos", "3,2", "4,4"), ["could each give pigs", "--column"]),
        (with_columns("pigs,pigs", "3,2", "4,4"), ["Rename"]),
        (with_columns("latrine", 1, 2, -1), ["rows 3, 4", "yes or no"]),
        (with_columns("corral_use", "yes"), ["always, sometimes or never"]),
        (with_columns("latrine,latrine_use", "yes,no", "no,yes"), ["row 3", "contradict"]),
        (with_columns("corral,corral_use", "no,always"), ["row 2", "contradict"]),
        (with_columns("has_pigs,n_pigs", "no,3"), ["row 2", "contradict"]),
        (with_columns("Caserío", "A", "B"), ["2 villages", "--select Caserío=A"]),
    ],
)
def test_refusals(saved, text, phrases):
    assert_refused(saved(text), *phrases)


@pytest.mark.parametrize(
    "header",
    [
        "pigs infected",
        "Cerdos (positivos)",
        "infected/pigs",
        "young-pigs",
        "pigs_sold",
        "no latrine",
        "latrine type",
        "pig id",
        "people under 5",
        "humans treated",
    ],
)
def test_a_header_about_something_else_is_not_used(saved, header):
    village = load_village(saved(with_columns(header, 1, 0)))
    assert list(village.census) == ["id", "x", "y"]
    assert village.reading.ignored == (header,)
    assert header in village.notes[0]


def test_columns_override_every_guess(saved):
    path = saved(with_columns("pigs,Animales,latrine", "1,99,pit", "0,2,none"))
    census = load_village(path, columns={"Pigs": "animales", "latrine": ""}).census
    assert census["pigs"].tolist() == [99, 2]
    assert "latrine" not in census
    assert_refused(path, "Did you mean 'Animales'", columns={"pigs": "animal"})


def test_yes_under_pigs_is_a_herd_of_unknown_size(saved):
    village = load_village(saved(with_columns("pigs", "yes", "no", "yes")))
    assert village.census["pigs"].fillna(-1).tolist() == [-1, 0, -1]
    assert village.census["pig_owner"].tolist() == [True, False, True]


def test_a_count_skipped_after_a_no_is_zero(saved):
    village = load_village(
        saved(with_columns("¿Cría cerdos?,¿Cuántos cerdos?", "sí,3", "no,", ","))
    )
    assert village.census["pigs"].fillna(-1).tolist() == [3, 0, -1]
    assert not village.parameters


def test_use_implies_ownership(saved):
    census = load_village(
        saved(with_columns("latrine_use,corral_use", "yes,always", "no,never"))
    ).census
    for thing in ("latrine", "corral"):
        assert census[thing][0]
        assert census[thing].isna()[1]


def test_select(saved):
    path = saved(with_columns("village,id", "San José,1", "SAN JOSE ,2", "07,1", "7.0,3", "8,4"))
    assert len(load_village(path, select={"Village": "san jose"})) == 2
    assert len(load_village(path, select={"village": 7})) == 2
    assert len(load_village(path, select={"village": [7, "8"]})) == 3
    assert_refused(path, "no row has village = 9", select={"village": 9})
    assert_refused(path, "2 villages", select={"id": 1})
    assert_refused(saved(with_columns("village", "A", "", "B")), "row 3", select={"village": "A"})


def test_limits_on_text_files(saved):
    path = saved("x,y\n" + "1,2\n" * (MOST_HOUSEHOLDS + 200))
    assert_refused(path, "rows, the limit")
    with path.open("wb") as file:
        file.truncate(MOST_FILE_BYTES + 1)
    assert_refused(path, "200 MB")


def test_limits_on_workbooks(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "stray.xlsx")
    assert_refused(tmp_path / "stray.xlsx", "stray value")

    with zipfile.ZipFile(tmp_path / "repeated.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value="1"/>',
        )
    assert_refused(tmp_path / "repeated.ods", "1,000,000,000 cells")

    monkeypatch.setattr(workbook_size, "MOST_UNPACKED_BYTES", 1_000)
    assert_refused(tmp_path / "stray.xlsx", "unpacks")


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_damaged_workbook(tmp_path, suffix):
    path = save_workbook(tmp_path / f"census.{suffix}", {"Data": TABLE})
    path.write_bytes(path.read_bytes()[:900])
    assert_refused(path, "save it again")
