"""Synthetic censuses whose rows are people, pigs or villages, and not households."""

import pandas as pd
import pytest

from cystiagent.census import load_village
from cystiagent.errors import InputError

IDS = {"id": range(1, 7)}


@pytest.mark.parametrize(
    "columns",
    [
        {"edad": [35, 8, 61, 12, 40, 3]},
        {"household": [1, 1, 1, 2, 2, 3], "sex": [*"FMFMFM"], "people": [3, 3, 3, 2, 2, 1]},
    ],
)
def test_people_without_positions_are_stopped(columns):
    with pytest.raises(InputError, match="people, pigs or visits"):
        load_village(pd.DataFrame(IDS | columns), synthetic_layout=True)


@pytest.mark.parametrize(
    ("columns", "is_noted"),
    [
        ({"age": [35, 48, 61, 22, 40, 33]}, True),
        ({"age of head": [35, 48, 61, 22, 40, 33]}, False),
        ({"age": [35, 48, 61, 22, 40, 33], "people": [3, 5, 3, 2, 2, 1]}, False),
    ],
)
def test_adults_may_answer_for_households(columns, is_noted):
    village = load_village(pd.DataFrame(IDS | columns), synthetic_layout=True)
    assert ("people, pigs or visits" in str(village.notes)) == is_noted


@pytest.mark.parametrize(("gap", "is_noted"), [(800, True), (150, False)])
def test_houses_without_neighbours_may_be_villages(gap, is_noted):
    village = load_village(pd.DataFrame({"x": range(0, 6 * gap, gap), "y": 5}))
    assert ("may be villages" in str(village.notes)) == is_noted


@pytest.mark.parametrize("own_form", ["", "house"])
def test_only_the_households_own_form_is_read(saved, own_form):
    rows = "".join(f"{n},{own_form},{40 * n},5,2\n{n},pig,,,\n{n},pig,,,\n" for n in (1, 2, 3))
    village = load_village(saved(f"id,Repeat Instrument,x,y,pigs\n{rows}"))
    assert village.census["id"].tolist() == ["1", "2", "3"]


@pytest.mark.parametrize(
    "columns",
    [
        {"House": ["brick"] * 3 + ["mud"] * 3, "sex": [*"FMFMFM"], "people": [3, 5, 3, 2, 2, 1]},
        {"owner": ["Ana", "Luis", "Rosa"] * 2, "sex": [*"FMFFMF"], "people": [3, 5, 3, 2, 2, 1]},
        {"pigs": [2, 1, 4, 1, 3, 2], "Age of oldest pig": [8, 3, 12, 6, 20, 9]},
    ],
)
def test_answers_of_households_are_no_sign_of_people(columns):
    assert len(load_village(pd.DataFrame(IDS | columns), synthetic_layout=True)) == 6
