"""Every way of saving a census gives the same village."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cystiagent.census import load_village
from tests.census.forms import (
    CLEAN,
    HEADER,
    ROWS,
    TABLE,
    as_text,
    assert_clean,
    assert_refused,
    save_workbook,
)
from tests.census.layers import GIS_FORMS, save_layer

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
DIALECTS = [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("|", ".")]
LAYOUTS = {
    "plain": TABLE,
    "titles": [["Censo, 2015; Piura"], ["Latitude:", -3.5, "Longitude:", -80.4], [], *TABLE],
    "offset": [[], [], *(["", "", *row] for row in TABLE)],
    "blank rows": [HEADER, [], *ROWS[:2], [""] * 9, *ROWS[2:], [], [""] * 9],
    "totals": [*TABLE, ["TOTAL", "", "", 13, 14]],
    "summed positions": [*TABLE, ["Total general", 2252616.5, 38420966.5, 13, 14]],
    "unlabelled totals": [*TABLE, ["", "", "", 13, 14]],
    "means": [*TABLE, ["Promedio", 563154.1, 9605241.6, 4.3, 4.7]],
    "footnote": [*TABLE, [], ["Fuente: censo de 2015"]],
    "index": [["", *HEADER], *([n, *row] for n, row in enumerate(ROWS))],
    "row numbers": [["N°", *HEADER], *([n, *row] for n, row in enumerate(ROWS))],
    "extra": [[*HEADER, "pigs infected", "notes"], *([*row, 1, "a, b;\nc"] for row in ROWS)],
    "header again": [HEADER, *ROWS[:2], HEADER, *ROWS[2:]],
    "units": [HEADER, ["", "m", "m"], *ROWS],
    "two header rows": [["id", "UTM", "", *HEADER[3:]], ["", "x", "y", *[""] * 6], *ROWS],
}


@pytest.mark.parametrize("encoding", [*ENCODINGS, "mac_roman"])
def test_encodings(saved, encoding):
    assert_clean(load_village(saved(TABLE, encoding=encoding)))


def test_a_guessed_code_page_is_noted_and_can_be_overridden(saved):
    path = saved(TABLE, encoding="cp1252")
    assert "cp1252" in load_village(path).notes[0]
    assert load_village(path, encoding="cp1250").census["id"][2] == "Peńa"
    assert_refused(path, "line 4", encoding="utf-8")
    assert_refused(path, "unknown encoding", encoding="excel")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dialect", DIALECTS)
def test_text_layouts(saved, layout, dialect):
    assert_clean(load_village(saved(as_text(LAYOUTS[layout], *dialect, "\r\n"))))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbook_layouts(tmp_path, suffix):
    path = save_workbook(tmp_path / f"census.{suffix}", LAYOUTS)
    for name in LAYOUTS:
        assert_clean(load_village(path, sheet=name.upper()))
    assert load_village(path, sheet=2).reading.sheet == "titles"
    assert_refused(path, "'plain', 'titles'", "--sheet")
    assert_refused(path, "Did you mean 'totals'", sheet="total")


def test_the_one_sheet_with_a_census_is_found_whatever_the_file_is_called(tmp_path):
    sheets = {"Notes": [["latitude", "degrees north"], ["longitude", "east"]], "Data": TABLE}
    path = save_workbook(tmp_path / "census.xlsx", sheets)
    assert_clean(load_village(path.rename(tmp_path / "census.csv")))


def test_a_file_edited_in_two_encodings(tmp_path):
    path = tmp_path / "census.csv"
    path.write_bytes("id,x,y\nPeña,0,0\n".encode() + "Núñez,9,9\n".encode("cp1252"))
    assert load_village(path).census["id"].tolist() == ["Peña", "Núñez"]


def test_ids_saved_as_floats(saved):
    assert load_village(saved("id,x,y\n1.0,0,0\n10.0,9,9")).census["id"].tolist() == ["1", "10"]


def test_a_declared_separator(saved):
    assert_clean(load_village(saved("sep=:\n" + as_text(TABLE, ":"))))


@pytest.mark.parametrize(
    "header",
    [
        " ID ,X (m),Y (m),Household size,No. of pigs,Latrine (yes/no),LatrineUse,Pen,CORRAL-USE",
        "N° Casa,Este,Norte,Personas,Nº de cerdos,¿Tiene letrina?,Uso de letrina,Corral,Uso corral",
        "Domicílio,UTM E,UTM N,Moradores,Suínos,Latrina,Usa latrina,Chiqueiro,Uso do chiqueiro",
        "Ménage,Est,Nord,Personnes,Nombre de porcs,Latrines,Usage latrines,Enclos,Usage enclos",
        "a/hh_id,a/x,a/y,b/hhsize,b/n_pigs,c/has_latrine,c/latrine_use,c/corral,c/corral_use",
        "hhid,X_UTM_17S,Y_UTM_17S,grp-q1_people,2. Pigs,P3 letrina,grp-latrine_use,pen,pen_use",
    ],
)
def test_headers(saved, header):
    assert_clean(load_village(saved([header.split(","), *ROWS])))


@pytest.mark.parametrize(
    "answers",
    [
        ("Sí", "NO", "A veces", "Siempre", "Nunca", "s/d"),
        ("sim", "não", "às vezes", "sempre", "nunca", "-"),
        ("OUI", "Non", "parfois", "toujours", "jamais", "#N/A"),
        ("1", "0", "2. Sometimes", "always", "no", "NA"),
        ("1.0", "0.0", "sometimes", "always", "never", "nan"),
        ("TRUE", "FALSO", "sometimes", "always", "never", "?"),
    ],
)
def test_answers(saved, answers):
    said = dict(zip(["yes", "no", "sometimes", "always", "never", ""], answers, strict=True))
    assert_clean(load_village(saved([HEADER, *([said.get(c, c) for c in row] for row in ROWS)])))


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\u00a0,", "'."])
def test_thousands_separators(saved, marks):
    table = str.maketrans(",.", marks)
    rows = [
        [r[0], *(f"{n:,}".removesuffix(".0").translate(table) for n in r[1:3]), *r[3:]]
        for r in ROWS
    ]
    assert_clean(load_village(saved(as_text([HEADER, *rows], ";"))))


def test_frames_and_villages():
    village = load_village(CLEAN)
    assert_clean(village)
    assert_clean(load_village(CLEAN.set_index("id")))
    assert load_village(village) is village
    ones = pd.DataFrame({"x": range(9), "y": 0, "pigs": 1})
    assert load_village(ones).census["pigs"].sum() == 9


_METRES = st.integers(0, 90_000).map(lambda centimetres: 9_600_000 + centimetres / 100)
_HOUSEHOLDS = st.tuples(
    st.text("0123456789abñé,;\"' -", min_size=1, max_size=6).map(lambda text: f"h{text}."),
    _METRES,
    _METRES,
    st.none() | st.integers(1, 40),
    st.sampled_from([None, True, False]),
)


@given(
    households=st.lists(_HOUSEHOLDS, min_size=1, max_size=8, unique_by=lambda row: row[0]),
    order=st.permutations(range(5)),
    dialect=st.sampled_from(DIALECTS),
    encoding=st.sampled_from(ENCODINGS),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    form=st.sampled_from(["csv", *GIS_FORMS]) | st.just("csv"),
    title=st.sampled_from([[], [["Censo, año 2015"], []]]),
)
def test_round_trip(tmp_path_factory, households, order, dialect, encoding, line_end, form, title):
    header = ("id", "x", "y", "humans", "traveler")
    spaced = [
        (name, x - 9_000_000 + 1000 * n % 1500, *rest)
        for n, (name, x, *rest) in enumerate(households)
    ]
    rows = [[row[place] for place in order] for row in [header, *spaced]]
    path = tmp_path_factory.mktemp("round-trip") / f"census.{form}"
    if form == "csv":
        path.write_bytes(as_text([*title, *rows], *dialect, line_end).encode(encoding))
    else:
        fields = {name: values for name, *values in zip(*rows, strict=True)}
        save_layer(path, fields, list(zip(fields.pop("x"), fields.pop("y"), strict=True)))
    expected = pd.DataFrame(spaced, columns=header).astype(
        {"humans": "Int64", "traveler": "boolean"}
    )
    pd.testing.assert_frame_equal(
        load_village(path, accept_unusual=True).census, expected, check_exact=True
    )
