import numpy as np
import pytest
from pyproj import Geod

from cystiagent.census import generate_village, load_village
from tests.census.forms import assert_refused, assert_same_layout, distances

PLACES = [(-3.5712, -80.4512), (-3.5731, -80.4498), (-3.5698, -80.4533), (-3.5705, -80.4471)]
DEGREES = [["latitude", "longitude"], *PLACES]


def sexagesimal(angle, pattern, letters):
    minutes, seconds = divmod(abs(angle) * 3600, 60)
    d, m = divmod(int(minutes), 60)
    return pattern.format(d=d, m=m, s=seconds, dm=m + seconds / 60, h=letters[angle < 0])


@pytest.mark.parametrize("shift", [(0, 0), (60, 100), (-13, 260.45)])
def test_distances_are_those_on_the_ground(saved, shift):
    places = [(lat + shift[0], (lon + shift[1] + 180) % 360 - 180) for lat, lon in PLACES]
    village = load_village(saved([DEGREES[0], *places]))
    true = [Geod(ellps="WGS84").inv(*places[0][::-1], *other[::-1])[2] for other in places[1:]]
    np.testing.assert_allclose(distances(village)[:3], true, atol=0.01)


@pytest.mark.parametrize(
    "pattern",
    [
        "{d}°{m}'{s:.3f}\"{h}",
        "{h} {d}º {m}\u2032 {s:.3f}\u2033",
        "-{d}:{m}:{s:.3f}",
        "{d} {m} {s:.3f} {h}",
        "{d}d {m}m {s:.3f}s {h}",
        "{h}{d}° {dm:.5f}'",
    ],
)
def test_degrees_minutes_seconds(saved, pattern):
    rows = [[sexagesimal(a, pattern, "NS"), sexagesimal(b, pattern, "EO")] for a, b in PLACES]
    village, clean = load_village(saved([["Lat.", "Long."], *rows])), load_village(saved(DEGREES))
    np.testing.assert_allclose(village.census[["x", "y"]], clean.census[["x", "y"]], atol=0.05)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("hh/gps", "{0} {1} 12.5 4.0"),
        ("Coordenadas", '"{0}, {1}"'),
        ("WKT", "POINT ({1} {0})"),
        ("gps,_gps_latitude,_gps_longitude,_gps_altitude,_id", "{0} {1} 9 4,{0},{1},9,1"),
        ("loc-gps-Latitude,loc-gps-Longitude,meta-instanceID", "{0},{1},uuid:1"),
        ("X,Y,lat,lon", "{1},{0},{0},{1}"),
        ("lat lon", "  {0}   {1}"),
    ],
)
def test_survey_tool_and_gis_exports(saved, header, row):
    village = load_village(saved("\n".join([header, *(row.format(*place) for place in PLACES)])))
    assert_same_layout(village, load_village(saved(DEGREES)))


@pytest.mark.parametrize(
    ("last", "phrase"),
    [
        ((0, 0), "failed GPS fix"),
        ((3.5712, -80.4512), "km from"),
        ((-80.4512, -3.5712), "km from"),
        ((-35712, -80.4512), "between -90 and 90"),
        (("", -80.4512), "needs a position"),
        (("3°75'S", -80.4512), "Write a latitude"),
        (("80°27'W", "3°34'S"), "Write a latitude"),
    ],
)
def test_bad_positions_are_named(saved, last, phrase):
    assert_refused(saved([*DEGREES, last]), "row 6", phrase)


def test_a_house_two_kilometres_out_is_only_noted(saved):
    village = load_village(saved([*DEGREES, (-3.59, -80.4512)]))
    assert len(village) == 5
    assert "row 6" in village.notes[0]


def test_the_wrong_kind_of_coordinates(saved):
    as_metres = saved([["y", "x"], *PLACES])
    assert_refused(as_metres, "not metres", "longitude=x")
    assert len(load_village(as_metres, columns={"longitude": "x", "latitude": "y"})) == 4
    assert_refused(saved([["longitude", "latitude"], *PLACES]), "swapped")
    assert_refused(saved("lat,lon\n9605210,563120\n9605260,563180"), "x=lon")
    assert_refused(saved("x;y\n950;20\n1.200;35\n"), "row 3", "thousands")
    assert_refused(saved("x,y\n563.125,9605210\n563.181,9605260\n"), "Multiply")


def test_two_villages_without_a_village_column(saved):
    points = generate_village(30).census[["x", "y"]].to_numpy()
    path = saved([["x", "y"], *points.tolist(), *(points[:12] + 9_000).tolist()])
    assert_refused(path, "rows 32, 33", "another village", "--select")
    assert len(load_village(path, one_village=True)) == 42


def test_the_real_census(real_census):
    sizes = {507: 43, 510: 79, 515: 68, 517: 36, 566: 82, 567: 151, 568: 58, 569: 44}
    for villa, size in sizes.items():
        village = load_village(real_census, select={"villa": villa})
        assert len(village) == size
        assert village.reading.columns["id"] == "casa"
        assert 1.5 < 2 * (distances(village) <= 100).sum() / size < 16.5
    assert_refused(real_census, "'villa'", *map(str, sizes), "--select")
