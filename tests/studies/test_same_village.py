from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.studies.common.same_village import twins


def same_village(one, other):
    return twins(one, other) is not None


def village(**columns):
    census = pd.DataFrame(columns)
    return ca.Village("v", census.assign(id=census.index.astype(str)))


@pytest.mark.parametrize("column", ["x", "y", "pigs", "humans", "latrine"])
def test_a_shuffled_column_makes_another_village(column):
    one = ca.generate_village(60)
    counts = pd.array(np.arange(60) % 7, "Int64")
    one = replace(one, census=one.census.assign(pigs=counts, humans=counts + 1, latrine=counts > 2))
    census = one.to_frame()
    census[column] = census[column].sample(frac=1, random_state=0).array
    assert not same_village(one, replace(one, census=census))


def test_order_ids_origin_and_rounding_do_not_matter():
    one = ca.generate_village(400)
    census = one.census.sample(frac=1, random_state=0).reset_index(drop=True)
    census = census.assign(
        id="h" + census["id"], x=(census["x"] + 5e5).round(), y=census["y"].round()
    )
    assert same_village(one, replace(one, name="other", census=census.iloc[:, ::-1]))


def test_rounding_may_change_the_sorted_order():
    one = village(x=[0, 50, 90], y=[0.1, 0, 40])
    assert same_village(one, village(x=[0, 50, 90], y=[0, 0.1, 40]))
    assert not same_village(one, village(x=[0, 55, 90], y=[0, 0.1, 40]))


def test_households_that_share_a_place_are_counted():
    places = {"x": [0, 0, 0, 50, 50, 50], "y": [0] * 6}
    one = village(**places, pigs=[1, 1, 2, 1, 2, 2])
    assert same_village(one, village(**places, pigs=[2, 1, 1, 2, 2, 1]))
    assert not same_village(one, village(**places, pigs=[1, 2, 2, 1, 1, 2]))


def test_an_unknown_answer_is_not_a_zero():
    places = {"x": [0, 50], "y": [0, 0]}
    one, other = (village(**places, pigs=pd.array(n, "Int64")) for n in ([0, None], [None, 0]))
    assert same_village(one, one)
    assert not same_village(one, other)


def test_a_rearranged_village_does_not_get_the_bundled_fit():
    example = ca.load_village("example")
    moved = replace(example, census=example.census.assign(y=np.sort(example.census["y"])))
    with pytest.warns(ca.ModelWarning, match="not fitted to this village"):
        ca.Simulation(moved, burn_in=0)
