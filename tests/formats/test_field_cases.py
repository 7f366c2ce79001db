"""Files that other programs wrote, each against its right result."""

import numpy as np
import pytest

from cystiagent.census import load_village
from tests.census.forms import assert_same_layout


@pytest.fixture
def case(reference_data):
    return lambda name, **options: load_village(reference_data / "census-cases" / name, **options)


@pytest.mark.parametrize(
    "name",
    [
        "boundary_among_points.geojson",
        "open_buildings.csv.gz",
        "placemarks.kml",
        "placemarks.kmz",
        "stata118.dta",
        "waypoints.gpx",
        "wkt_polygons.csv",
        "zipped_csv.csv.zip",
    ],
)
def test_the_twelve_households(case, name):
    assert len(case(name)) == 12
    assert_same_layout(case(name), case("base.csv"))


@pytest.mark.parametrize("name", ["stata118.dta", "zipped_csv.csv.zip"])
def test_people_and_pigs(case, name):
    assert case(name).census[["humans", "pigs"]].sum().tolist() == [58, 23]


def test_spss(case):
    assert case("spss.sav").census["id"].tolist() == ["1", "2", "3", "4"]


def test_outlines_give_their_centroids(case):
    # Each outline is a triangle with a corner on the house, and sides of 0.00005 degrees.
    centre, corner = (
        [float(term.split("=")[1]) for term in case(name).reading.projection.split()[1:3]]
        for name in ("wkt_polygons.csv", "base.csv")
    )
    np.testing.assert_allclose(np.subtract(centre, corner), [5e-5 / 3, 1e-4 / 3], atol=1e-6)


def test_a_boundary_is_noted(case):
    assert "Left out row 13" in case("boundary_among_points.geojson").notes[1]


def test_a_primary_key(case):
    # Its made-up household sizes run in a series, which is beside the point here.
    village = case("primary_key_ids.gpkg", columns={"humans": ""})
    assert village.census["id"].tolist()[:5] == ["2", "3", "5", "7", "11"]
