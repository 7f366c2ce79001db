"""Shapes written in a column."""

import pandas as pd
import pytest

from cystiagent.census import load_village
from tests.census.forms import (
    CLEAN,
    HEADER,
    ROWS,
    as_text,
    assert_refused,
    save_file,
    save_workbook,
)

FORMS = {
    "point": lambda x, y: f"POINT ({x} {y})",
    "height": lambda x, y: f"Point Z({x} {y} 30)",
    "outline": lambda x, y: f"POLYGON(({x - 2} {y - 1},{x + 4} {y - 1},{x - 2} {y + 2}))",
    "pasted": lambda x, y: f"POINT\u00a0({x}\u00a0{y})",
    "stated": lambda x, y: f"SRID=32717;MULTIPOINT(({x} {y}))",
}


def table(form="outline", header="the_geom"):
    rows = ([row[0], FORMS[form](*row[1:3]), *row[3:]] for row in ROWS)
    return [["id", header, *HEADER[3:]], *rows]


def assert_read(path):
    pd.testing.assert_frame_equal(load_village(path).census, CLEAN, rtol=0, atol=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("header", ["WKT", "the_geom"])
@pytest.mark.parametrize("separator", ",;\t")
def test_shapes(tmp_path, form, header, separator):
    assert_read(save_file(tmp_path, as_text(table(form, header), separator)))


def test_a_workbook_with_a_title_and_totals(tmp_path):
    rows = [["Census", "Piura"], [], *table(), ["Total", "", 13, 14]]
    assert_read(save_workbook(tmp_path / "census.xlsx", {"Houses": rows}))


def test_columns_of_positions_come_first(tmp_path):
    rows = [[*HEADER, "geometry"], *([*row, FORMS["outline"](0, 0)] for row in ROWS)]
    assert_read(save_file(tmp_path, rows))


def test_a_place_name_is_not_a_position(tmp_path):
    header, *rows = table()
    assert_read(
        save_file(tmp_path, [["Location", *header], *(["Point (north)", *r] for r in rows)])
    )


def test_a_boundary_is_left_out(tmp_path):
    boundary = "POLYGON((563000 9605000, 564000 9605000, 563000 9606000, 563000 9605000))"
    assert_read(save_file(tmp_path, [*table(), ["limit", boundary]]))


@pytest.mark.parametrize("row", [2, 4])
@pytest.mark.parametrize(
    "cell",
    [
        "",
        "no fix",
        "POLYGON((1 1, 2 2",
        "LINESTRING(1 1, 2 2)",
        "POINT EMPTY",
        "POLYGON((1 1,2 2))",
    ],
)
def test_a_row_without_a_usable_shape(tmp_path, cell, row):
    rows = table()
    rows[row - 1][1] = cell
    assert_refused(save_file(tmp_path, rows), f"row {row}: column")
