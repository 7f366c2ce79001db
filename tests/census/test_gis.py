"""A GIS layer gives the same village as the clean file."""

import json
import sqlite3
import sys
from contextlib import closing

import pandas as pd
import pytest
from pyproj import CRS, Transformer

from cystiagent.census import load_village
from cystiagent.formats import archive
from cystiagent.formats.gis import layer
from tests.census.forms import (
    CLEAN,
    HEADER,
    POINTS,
    ROWS,
    assert_clean,
    assert_refused,
    assert_same_layout,
)
from tests.census.layers import GIS_FORMS, UTM, save_layer

pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered", "ignore:'crs' was not")

CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
KEYED = {"layer_options": {"FID": "id"}}
FIELDS = {
    header: [None if row[place] == "" else row[place] for row in ROWS]
    for place, header in enumerate(HEADER)
    if header not in ("x", "y")
}


@pytest.fixture(params=GIS_FORMS)
def path(request, tmp_path):
    return tmp_path / f"census.{request.param}"


def outline(x, y):
    """A courtyard house whose centre is neither the mean of its corners nor that of its walls."""
    walls = [(-7, -6), (0, -6), (1, -6), (5, -6), (5, 6), (-7, 6), (-7, -6)]
    yard = [(-6, -3), (-2, -3), (-2, 3), (-6, 3), (-6, -3)]
    # 144 m² centred on -1, less 24 m² centred on -4, is centred on -0.4.
    return [[(x + east + 0.4, y + north) for east, north in ring] for ring in (walls, yard)]


def test_points(path):
    assert_clean(load_village(save_layer(path, FIELDS, POINTS)))


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("Point", lambda x, y: (x, y, 310.0)),
        ("MultiPoint", lambda x, y: [(x, y)]),
        ("Polygon", outline),
        ("MultiPolygon", lambda x, y: [outline(x - 20, y), outline(x + 20, y)]),
    ],
)
def test_other_shapes(path, kind, shape):
    village = load_village(save_layer(path, FIELDS, [shape(*p) for p in POINTS], kind=kind))
    pd.testing.assert_frame_equal(village.census, CLEAN, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:4326", -80.4, -3.5),
        (None, 33.4, -8.9),
        ("EPSG:3857", 47.0, -19.9),
        ("EPSG:2263", -74.0, 40.7),  # feet
        ("EPSG:29701", 47.0, -19.9),  # Laborde, on a datum in grads
        ("EPSG:24877", -80.4, -3.5),  # UTM on an older datum
    ],
)
def test_coordinate_systems_give_ground_metres(path, crs, longitude, latitude):
    places = [
        (longitude + east, latitude + north) for east, north in [(0, 0), (1e-3, 0), (0, 1e-3)]
    ]
    convert = Transformer.from_crs("EPSG:4326", crs or "EPSG:4326", always_xy=True).transform
    village = load_village(save_layer(path, {}, [convert(*place) for place in places], crs))
    clean = load_village(pd.DataFrame(places, columns=["longitude", "latitude"]))
    assert_same_layout(village, clean, within=0.07)


@pytest.mark.parametrize(
    "crs", ["EPSG:32717+5773", "urn:ogc:def:crs,crs:EPSG::32717,crs:EPSG::3855"]
)
def test_a_coordinate_system_with_heights(path, crs):
    village = load_village(save_layer(path, FIELDS, POINTS, crs))
    assert_clean(village)
    assert "UTM zone 17S" in village.notes[0]


def test_the_geoid_of_the_heights_is_not_needed(tmp_path):
    crs = CRS("+proj=utm +zone=17 +south +datum=WGS84 +geoidgrids=absent.gtx").to_wkt("WKT1_GDAL")
    assert_clean(load_village(save_layer(tmp_path / "census.gpkg", FIELDS, POINTS, crs)))
    path = save_layer(tmp_path / "census.shp", FIELDS, POINTS)
    path.with_suffix(".prj").write_text(crs)
    assert_clean(load_village(path))


def square(x, y, side):
    return [[(x + side * east / 2, y + side * north / 2) for east, north in CORNERS]]


def test_a_boundary_around_outlines_is_left_out(path):
    houses = [square(*point, 8) for point in [*POINTS, POINTS[0], POINTS[0]]]
    shapes = [square(*POINTS[1], 1000), *houses]
    village = load_village(save_layer(path, {"id": list("Zabcdef")}, shapes, kind="Polygon"))
    assert village.census["id"].tolist() == list("abcdef")
    assert "row 1: an outline around other households" in village.notes[1]


@pytest.mark.parametrize(("side", "noted"), [(99, False), (101, True)])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_an_outline_too_large_for_a_house_is_noted(tmp_path, side, noted, crs):
    convert = Transformer.from_crs(UTM, crs, always_xy=True).transform
    outlines = [square(*POINTS[0], 8), square(563_500, 9_605_200, side)]
    shapes = [[[convert(*corner) for corner in ring]] for [ring] in outlines]
    village = load_village(save_layer(tmp_path / "census.geojson", {}, shapes, crs, "Polygon"))
    assert any("row 2 covers more than a hectare" in note for note in village.notes) == noted


def edit_features(path, edit):
    document = json.loads(path.read_text())
    edit(document["features"])
    path.write_text(json.dumps(document))
    return path


@pytest.mark.parametrize(("side", "households", "note"), [(900, 4, "boundary"), (9, 5, "among")])
def test_an_outline_among_points(tmp_path, side, households, note):
    feature = {"geometry": {"type": "Polygon", "coordinates": square(563_150, 9_605_230, side)}}
    path = save_layer(tmp_path / "census.geojson", {}, POINTS)
    village = load_village(edit_features(path, lambda features: features.append(feature)))
    assert len(village) == households
    assert note in village.notes[1]
    assert "row 5" in village.notes[1]


@pytest.mark.parametrize("column", [{}, {"household_id": list("abcd")}])
def test_the_ids_of_the_format_stand_where_no_column_gives_any(tmp_path, column):
    keys = [2, 3, 5, 7]
    package = save_layer(tmp_path / "census.gpkg", {"id": keys, **column}, POINTS, **KEYED)

    def number(features):
        for feature, key in zip(features, keys, strict=True):
            feature["id"] = key

    features = edit_features(save_layer(tmp_path / "census.geojson", column, POINTS), number)
    for path in (package, features):
        village = load_village(path)
        assert village.census["id"].tolist() == list("abcd" if column else "2357")
        assert village.reading.ignored == ()
        assert load_village(path, columns={"id": ""}).census["id"].tolist() == list("1234")


@pytest.mark.parametrize(
    ("encoding", "byte", "name"),
    [
        ("CP1250", 0xC8, "Peńa"),
        ("CP850", 0x02, "Ståle"),
        ("CP1251", 0xC9, "Дом"),
        ("UTF-8", 0x03, "Peña"),
        ("CP850", 0x57, "Peña"),
        ("CP1252", 0xFE, "Peña"),
    ],
)
def test_the_language_byte_of_a_dbf(tmp_path, encoding, byte, name):
    path = save_layer(tmp_path / "census.shp", {"id": [name, *"bcd"]}, POINTS, encoding=encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[29] = byte
    path.with_suffix(".dbf").write_bytes(table)
    assert load_village(path).census["id"][0] == name
    as_told = name.encode(encoding).decode("cp437")
    assert load_village(path, encoding="cp437").census["id"][0] == as_told


def test_metres_without_a_coordinate_system(path):
    village = load_village(save_layer(path, FIELDS, POINTS, None))
    assert_clean(village)
    assert "read as metres" in village.notes[0]


@pytest.mark.parametrize(
    ("shapes", "crs", "kind", "phrases"),
    [
        ([*POINTS, None], UTM, "Point", ["row 5", "needs a position"]),
        ([POINTS[:1], POINTS], UTM, "MultiPoint", ["row 2", "4 points"]),
        (POINTS, "EPSG:4326", "Point", ["too large"]),
        ([(-80.41, -3.51), (-80.42, -3.52)], "EPSG:3857", "Point", ["look like degrees"]),
        ([(-80.41, -3.51), (-80.41, -3.52), (0, 0)], "EPSG:4326", "Point", ["row 3", "GPS fix"]),
    ],
)
def test_bad_positions(path, shapes, crs, kind, phrases):
    assert_refused(save_layer(path, {}, shapes, crs, kind), *phrases)


def test_the_shape_is_the_position_unless_columns_are_named(path):
    save_layer(path, {"x": [0, 10, 20, 30], "y": [0] * 4}, POINTS)
    assert load_village(path).census["x"].tolist() == CLEAN["x"].tolist()
    assert load_village(path, columns={"x": "x", "y": "y"}).census["x"].tolist() == [0, 10, 20, 30]


def test_layers(tmp_path):
    path = tmp_path / "map.gpkg"
    save_layer(path, {"name": ["road"]}, [POINTS], kind="LineString", layer="roads")
    assert_refused(path, "points or outlines")
    assert_clean(load_village(save_layer(path, FIELDS, POINTS, layer="houses")))
    assert_refused(save_layer(path, {}, POINTS, layer="wells"), "'houses', 'wells'", "--sheet")
    assert_clean(load_village(path, sheet="Houses"))


def test_edits_still_in_the_journal_of_an_open_geopackage(tmp_path):
    path = save_layer(tmp_path / "census.gpkg", FIELDS, POINTS)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM census WHERE fid = 1")
        assert len(load_village(path)) == 3


def test_headers_cut_to_ten_letters(tmp_path):
    counts, answers = [2, 2, 3, 4], ["sí"] * 4
    fields = dict.fromkeys(["household_size", "num_personas", "cerdos_en_corral"], counts)
    fields |= {"num_pigs_sold": counts, "tiene_letrina": answers, "latrine_type": answers}
    reading = load_village(save_layer(tmp_path / "census.shp", fields, POINTS)).reading
    assert reading.ignored == ("household_", "cerdos_en_", "num_pigs_s", "latrine_ty")
    assert (reading.columns["humans"], reading.columns["latrine"]) == ("num_person", "tiene_letr")


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_a_shapefile_with_parts_missing(tmp_path, encoding):
    path = save_layer(tmp_path / "census.shp", FIELDS, POINTS, encoding=encoding)
    assert_clean(load_village(path.with_suffix(".dbf")))
    path.with_suffix(".cpg").unlink()
    assert_clean(load_village(path))
    path.with_suffix(".dbf").unlink()
    assert_refused(path, "census.dbf")


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".shx", ".dbf"])
def test_a_file_cut_short(tmp_path, suffix):
    path = tmp_path / f"census{suffix if suffix.startswith('.g') else '.shp'}"
    part = save_layer(path, FIELDS, POINTS).with_suffix(suffix)
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 4 // 5])
    assert_refused(path)


def test_references_to_other_files_are_not_followed(tmp_path):
    path = save_layer(tmp_path / "census.shp", FIELDS, POINTS)
    other = path.with_suffix(".prj").rename(tmp_path / "other.prj")
    path.with_suffix(".prj").write_text(f"+proj=utm +zone=17 +south +nadgrids={other}")
    assert_refused(path, "another file")

    path = save_layer(tmp_path / "census.geojson", FIELDS, POINTS)
    link = {"type": "link", "properties": {"href": other.as_uri()}}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"crs": link}))
    assert_refused(path, "links are not followed")

    path = save_layer(tmp_path / "census.gpkg", FIELDS, POINTS)
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIRTUAL TABLE other USING fts5(text)")
    assert_refused(path, "virtual table")


def test_limits(path, monkeypatch):
    save_layer(path, FIELDS, POINTS)
    monkeypatch.setattr(layer, "MOST_CELLS", 10)
    monkeypatch.setattr(archive, "MOST_FILE_BYTES", 10)
    assert_refused(path, "unpacks" if path.suffix == ".zip" else "10 cells")


def test_without_the_extra(path, monkeypatch):
    save_layer(path, FIELDS, POINTS)
    monkeypatch.setitem(sys.modules, "pyogrio.errors", None)
    if path.suffix == ".geojson":
        assert_clean(load_village(path))
    else:
        assert_refused(path, ".[gis]")
