"""What a form or a report needs from the readers: the field at fault, and words to translate."""

import pandas as pd
import pytest

from cystiagent.census import generate_village, load_district, load_village
from cystiagent.errors import InputError
from cystiagent.messages import id_of

HOUSES = pd.DataFrame({"x": [0, 40, 90], "y": [0, 70, 20], "villa": ["A", "A", "A"]})
SIZES = pd.DataFrame({"village": ["Alta", "Baja"], "households": [12, 17]})
SURVEYS = pd.DataFrame({"village": ["Alta"], "test": ["pig_tongue"], "share": [0.1]})


def error_of(read, *given, **options):
    with pytest.raises(InputError) as caught:
        read(*given, **options)
    return caught.value


@pytest.mark.parametrize(
    ("source", "options", "field"),
    [
        ("absent.csv", {}, "source"),
        (HOUSES.assign(pigs=[1, "many", 2]), {}, "source"),
        (HOUSES.drop(columns="x"), {}, "columns"),
        (HOUSES, {"columns": {"pigs": "Chanchos"}}, "columns"),
        (HOUSES, {"columns": {"pgis": "villa"}}, "columns.pgis"),
        (HOUSES, {"select": {"villa": "B"}}, "select"),
        (HOUSES, {"select": {"year": 2020}}, "select"),
        (HOUSES, {"yes_codes": [[1]]}, "yes_codes"),
        (HOUSES, {"one_village": "yes"}, "one_village"),
    ],
)
def test_a_village_blames_the_argument(source, options, field):
    assert error_of(load_village, source, **options).field == field


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"surveys": SURVEYS.assign(village="Cruz")}, "surveys"),
        ({"surveys": SURVEYS.assign(min_age="old")}, "surveys"),
        ({"surveys": SURVEYS.drop(columns="test")}, "survey_test"),
        ({"villages": SIZES.assign(home_range=-1)}, "villages"),
        ({"village_sheet": 2}, "villages"),
    ],
)
def test_a_district_blames_the_table(options, field):
    assert error_of(load_district, SIZES, **options).field == field


def test_each_table_has_its_own_sheet_to_blame(saved):
    surveys = saved("surveys.csv", SURVEYS.to_csv(index=False))
    assert error_of(load_district, SIZES, surveys, survey_sheet="2020").field == "survey_sheet"
    assert error_of(load_village, surveys, sheet="2020").field == "sheet"
    assert error_of(generate_village, 10, "round").field == "layout"


def test_an_error_is_translated_with_its_rows_and_remedy():
    error = error_of(load_village, HOUSES.assign(pigs=["many", "few", 2]))
    spanish = error.in_language("es")
    assert "las filas 1, 2, la columna 'pigs' contiene 'many', 'few'" in spanish
    assert "Para no usar la columna, indique --column pigs=." in spanish


def test_notes_of_villages_are_joined_only_if_they_are_about_one_column():
    villages = []
    for number, (name, role) in enumerate(zip("ABCDE", ["pigs"] * 4 + ["humans"], strict=True)):
        census = generate_village(12, seed=number).census.assign(village=name)
        census["x"] += 5_000 * number
        census[["humans", "pigs"]] = [[4 + n % 4, 1 + n % 3] for n in range(12)]
        census.loc[number, role] = 70 + number
        villages.append(census)
    district = load_district(pd.concat(villages, ignore_index=True))
    assert [*map(id_of, district.notes)] == ["note.of-village-likewise", "note.of-villages"]
    assert district.notes[0].endswith("Likewise in B, C, D.")


@pytest.mark.parametrize(
    ("header", "role"),
    [("Village", "village"), ("village", "village"), ("Households", "households")],
)
def test_a_needed_column_that_is_given_another_role_is_named(header, role):
    error = error_of(load_district, SIZES.rename(columns={role: header}), columns={"pigs": role})
    assert f"column {header!r} is given for pigs, so none is left for {role}." in str(error)
    assert error.field == "columns"


def test_a_column_for_households_does_not_hide_the_header_of_a_table_of_villages():
    error = error_of(load_district, SIZES.assign(wc=[1, 0]), columns={"latrine": "wc"})
    assert "no column is headed households" not in str(error)
