"""GPX, KML and KMZ."""

import sys
import zipfile
from functools import partial

import pandas as pd
import pytest

from cystiagent.census import load_village
from tests.census.forms import assert_refused, save_file

HOUSES = [
    ("007", -80.451, -3.571, "2"),
    ("Peña", -80.452, -3.572, "s/d"),
    ("7", -80.45, -3.57, "0"),
]
EXPECTED = load_village(
    pd.DataFrame(HOUSES, columns=["id", "longitude", "latitude", "pigs"])
).census
ATTRIBUTES = [
    '<ExtendedData><Data name="Nº de cerdos"><value>{}</value></Data></ExtendedData>',
    '<ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="pigs">{}</SimpleData>'
    "</SchemaData></ExtendedData>",
    '<ExtendedData xmlns:c="urn:census"><c:pigs>{}</c:pigs></ExtendedData>',
    "<ExtendedData><c:house><c:Point>4</c:Point><c:pigs>{}</c:pigs></c:house></ExtendedData>",
    '<ExtendedData><c:field name="pigs">{}</c:field></ExtendedData>',
    '<ExtendedData><c:house xmlns:c="urn:census" pigs="{}"/></ExtendedData>',
    "<description><![CDATA[<table><tr><td>a</td></tr>\n<tr bgcolor='#D4E4F3'>\n"
    "<td>pigs</td>\n<td>{}</td>\n</tr></table>]]></description>",
]
PATH = "<Placemark><LineString><coordinates>1,1 2,2</coordinates></LineString></Placemark>"
LINK = "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"


def point(x, y):
    return f"<Point><coordinates>\n {x}, {y},0 </coordinates></Point>"


def outline(x, y):
    corners = " ".join(f"{x + a},{y + b}" for a in (-5e-5, 5e-5) for b in (a, -a))
    ring = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
    shape = f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"
    return f"<MultiGeometry>{point(x + 1e-5, y)}{shape}</MultiGeometry>"


def marks(houses=HOUSES, shape=point, attributes=ATTRIBUTES[0]):
    return "".join(
        f"<Placemark><name>{name}</name>{attributes.format(pigs)}{shape(x, y)}</Placemark>\n"
        for name, x, y, pigs in houses
    )


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def gpx(houses=HOUSES, more=""):
    waypoints = "".join(
        f'<wpt lat="{y}" lon="{x}"><name>{name}</name>'
        f"<extensions><ogr:pigs>{pigs}</ogr:pigs></extensions></wpt>\n"
        for name, x, y, pigs in houses
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{waypoints}{more}</gpx>'


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio.errors", None)  # no extra is needed
    return partial(save_file, tmp_path, name="census.xml")


def read(path, **options):
    village = load_village(path, **options)
    pd.testing.assert_frame_equal(village.census, EXPECTED, rtol=0, atol=0.06)
    return " ".join(village.notes)


@pytest.mark.parametrize("shape", [point, outline])
@pytest.mark.parametrize("attributes", ATTRIBUTES)
def test_placemarks(saved, shape, attributes):
    read(saved(kml(marks(HOUSES, shape, attributes))))


def test_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "census.kmz", "w") as archive:
        archive.writestr("files/icon.png", b"\x89PNG")
        archive.writestr("doc.kml", kml(marks()))
    read(tmp_path / "census.kmz")


@pytest.mark.parametrize("text", [gpx(), kml(marks())], ids=["gpx", "kml"])
@pytest.mark.parametrize(
    ("declared", "true"),
    [("UTF-16", "utf-16"), ("ISO-8859-1", "latin-1"), ("UTF-8", "cp1252"), ("latin1", "utf-8-sig")],
)
def test_encodings(saved, text, declared, true):
    read(saved(f'\n<?xml version="1.0" encoding="{declared}"?>\n<!-- a -->\n{text}', encoding=true))


def test_a_declared_code_page_settles_a_doubt(saved):
    text = '<?xml version="1.0" encoding="windows-1250"?>' + gpx().replace("ñ", "ń")
    assert load_village(saved(text, encoding="cp1250")).census["id"][1] == "Peńa"


def test_tracks_and_paths_are_left_out(saved):
    track = '<trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk>'
    assert "Tracks" in read(saved(gpx(more=track)))
    assert_refused(saved(gpx([], track)), "tracks or routes, but no waypoints")
    assert "Paths were left out: 1" in read(saved(kml(PATH + marks())))
    assert_refused(saved(kml(PATH)), "no points or outlines")


def test_folders(saved):
    def folder(name, body):
        return f"<Folder><name>{name}</name>{body}</Folder>"

    days = folder("Monday", marks(HOUSES[:2])) + folder("Tuesday", marks(HOUSES[2:]))
    path = saved(kml(days + folder("Roads", PATH)))
    assert_refused(path, "'Monday', 'Tuesday'.", "--sheet all")
    read(path, sheet="all")
    assert len(load_village(path, sheet="monday")) == len(load_village(path, sheet=1)) == 2
    read(saved(kml(folder("Houses", days) + folder("Wells", marks()))), sheet="Houses")


def test_names_that_repeat_are_not_ids(saved):
    village = load_village(saved(kml(marks([("Untitled", *house[1:]) for house in HOUSES]))))
    assert village.census["id"].tolist() == ["1", "2", "3"]
    assert village.reading.ignored == ("name",)


def test_mistyped_positions(saved):
    commas = [(name, *(str(a).replace(".", ",") for a in at), pigs) for name, *at, pigs in HOUSES]
    read(saved(gpx(commas)))
    assert_refused(saved(kml(marks(commas))), "rows 1, 2, 3", "a damaged shape")
    assert_refused(saved(gpx([*HOUSES, ("lost", "", "", "")])), "row 4", "needs a position")
    assert_refused(saved(kml(marks() + "<Placemark/>")), "row 4", "needs a position")


def test_nothing_is_followed(saved, tmp_path):
    other = tmp_path / "other.kml"
    other.write_text(kml(marks()), "utf-8")
    assert "not followed" in read(saved(kml(marks() + LINK)))
    assert_refused(saved(kml(LINK)), "not followed")
    entity = f'<!DOCTYPE kml [<!ENTITY more SYSTEM "{other.as_uri()}">]>'
    assert_refused(saved(entity + kml(marks() + "&more;")), "entities")


def test_damaged_xml(saved):
    assert_refused(saved(gpx()[:-20]), "line 3", "cut short")
    assert_refused(saved(kml("<Folder>" * 5_000)), "nested")


@pytest.mark.parametrize(
    "other",
    [
        "<extensions><x:name>Rosa</x:name></extensions>",
        "<extensions><x:owner><x:name>Rosa</x:name></x:owner></extensions>",
        "<x:name>Rosa</x:name>",
    ],
)
def test_an_extension_does_not_replace_the_name_of_a_waypoint(tmp_path, other):
    village = load_village(save_file(tmp_path, gpx().replace("</wpt>", f"{other}</wpt>")))
    pd.testing.assert_frame_equal(village.census, EXPECTED)
    [kept] = village.reading.ignored
    assert kept.startswith("name (")


def test_extensions_of_one_name_are_both_kept(tmp_path):
    more = "<x:sold><x:pigs>1</x:pigs></x:sold></extensions>"
    path = save_file(tmp_path, gpx().replace("</extensions>", more))
    village = load_village(path, columns={"pigs": "pigs (extensions)"})
    pd.testing.assert_frame_equal(village.census, EXPECTED)
    assert village.reading.ignored == ("pigs (extensions sold)",)


def test_data_of_one_name_in_a_placemark_are_not_merged(tmp_path):
    twice = (
        '<ExtendedData><Data name="pigs"><value>{}</value></Data><c:pigs>1</c:pigs></ExtendedData>'
    )
    village = load_village(save_file(tmp_path, kml(marks(attributes=twice))))
    pd.testing.assert_frame_equal(village.census, EXPECTED)
    assert village.reading.ignored == ("pigs (ExtendedData)",)
