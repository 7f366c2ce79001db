import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from cystiagent.census import generate_village, load_village
from cystiagent.census.positions.synthetic import LAYOUTS


def neighbours_and_nearest(village):
    points = village.census[["x", "y"]].to_numpy()
    tree = KDTree(points)
    return tree.query_ball_point(points, 100, return_length=True) - 1, tree.query(points, 2)[0][
        :, 1
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("asked", [4, 16])
def test_density_is_as_asked_and_alike_at_any_size(layout, asked):
    nearest = []
    for households in (220, 5_000):
        village = generate_village(households, layout, asked)
        neighbours, distances = neighbours_and_nearest(village)
        assert neighbours.mean() == pytest.approx(asked, rel=0.02)
        nearest.append(np.median(distances))
    assert nearest[0] == pytest.approx(nearest[1], rel=0.2)
    assert len(load_village(village.to_frame())) == 5_000


def test_a_clustered_village_has_crowded_and_lone_houses():
    """The ranges are those of the denser real villages of northern Peru."""
    neighbours, nearest = neighbours_and_nearest(generate_village(111))
    assert np.percentile(neighbours, 10) <= 4
    assert np.percentile(neighbours, 90) >= 20
    assert 16 <= np.median(nearest) <= 30


def test_tiny_villages():
    assert len(generate_village(1)) == 1
    assert "Too few" in generate_village(3).notes[0]


def test_the_example_is_what_its_file_says():
    example = load_village()
    assert example.synthetic
    assert not example.notes
    assert example.observed["taeniasis"].share == 0.029
    pd.testing.assert_frame_equal(example.census, generate_village(111).census)
