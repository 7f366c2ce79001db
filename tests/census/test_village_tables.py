"""Tables with a row for each village, as offices publish them. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from tests.census.forms import save_workbook

ABC = "Alto,80\nBajo,60\nCruz,45\n"
DE = "Dos,70\nPino,30\n"


@pytest.fixture
def read(saved):
    return lambda text, **options: ca.load_district(saved(text), **options)


def sizes(district):
    return [len(village) for village in district.villages]


@pytest.mark.parametrize(
    "label",
    [
        *("Total", "Sub-total", "SUBTOTAL Norte", "Norte total", "Total général", "Total geral"),
        *("Ensemble", "All villages", "Todos los caseríos", "Promedio", "Overall"),
    ],
)
def test_a_labelled_total_need_not_add_up(read, label):
    assert sizes(read(f"village,households\n{ABC}{label},500\n")) == [80, 60, 45]


@pytest.mark.parametrize(
    "rows",
    [
        f"Distrito Norte,185\n{ABC}Distrito Sur,100\n{DE}",
        f"Provincia X,285\nDistrito Norte,185\n{ABC}Distrito Sur,100\n{DE}",
        f"{ABC}Ward A,185\n{DE}Ward B,100\nGrand total,285\n",
        f"NORTE,185\n{ABC}SUR,100\n{DE}",
        f"{ABC},185\n{DE},100\n,285\n",
        f"{ABC}{DE}Soma,285\nMédia,57\n",
        f"Commune A,185\n{ABC}Commune B,70\nDos,70\nCommune C,30\nPino,30\n",
    ],
)
def test_totals_that_add_up(read, rows):
    district = read(f"village,households\n{rows}")
    assert sizes(district) == [80, 60, 45, 70, 30]
    assert any(note.startswith("Left out row") for note in district.notes)


@pytest.mark.parametrize(
    "text",
    [
        "village,households,people\nValle,185,800\nAlto,80,300\nBajo,60,310\nCruz,45,190\n",
        "N°,village,households\n,Valle,185\n1,Alto,80\n2,Bajo,60\n3,Cruz,45\n",
        "zone,village,households\nN,Alto,80\nN,Bajo,60\nN,Cruz,45\nN Total,,185\n",
    ],
)
def test_another_column_shows_a_total(read, text):
    assert sizes(read(text)) == [80, 60, 45]


@pytest.mark.parametrize(
    "rows",
    [f"Valle,185\n{ABC}", f"{ABC}Norte,185\n{DE}Sur,100\n", f"Distrito de Suyo,900\n{ABC}"],
)
def test_a_row_that_may_be_a_total_is_asked_about(read, rows):
    with pytest.raises(ca.InputError, match=r"If it is a total.*--accept-unusual"):
        read(f"village,households\n{rows}")
    assert len(read(f"village,households\n{rows}", accept_unusual=True)) == rows.count("\n")


@pytest.mark.parametrize(
    "rows",
    [
        "Alto,120\nBajo,75\nCruz,45\n",
        f"Alto,80\nBajo,60\nCruz,140\n{DE}",
        f"Soma,33\nMedia,20\nTotoral,51\nNa,12\nTodos Santos,9\n{ABC}",
        "Ward 1,80\nWard 2,60\nWard 3,140\nWard 4,35\n",
    ],
)
def test_villages_that_only_look_like_totals(read, rows):
    assert len(read(f"village,households\n{rows}")) == rows.count("\n")


def test_chance_sums_drop_no_village():
    random = np.random.default_rng(1)
    for count in (4, 6, 9, 30) * 5:
        table = pd.DataFrame({"village": range(count), "households": random.integers(2, 9, count)})
        assert len(ca.load_district(table, accept_unusual=True)) == count


@pytest.mark.parametrize(
    "header",
    [
        *("HH", "No. of HHs", "No_HH", "Total de viviendas habitadas", "Kaya", "Idadi ya kaya"),
        *(
            "Nombre de ménages",
            "Occupied dwellings",
            "Nº de domicílios",
            "Viviendas,Hogares ocupados",
        ),
    ],
)
def test_headers_of_households(read, header):
    assert sizes(read(f"Centro poblado,{header}\nAlto,80\nBajo,60\n")) == [80, 60]


def test_a_list_of_households_headed_hh_is_no_table_of_villages(read):
    rows = "".join(f"{name},{n},{n % 3 + 2}\n" for name in "AB" for n in range(1, 5))
    assert sizes(read(f"village,HH,people\n{rows}", synthetic_layout=True)) == [4, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"village,big\n{ABC}", "no column is headed households.*'big'.*--column households="),
        ("village,HH\nA,1\nB,2\nC,3\n", "serial number"),
        (f"village,households\n{ABC}Dos,999\n", "row 5.*--missing-codes households=999"),
        ("village,year,households\nA,1,8\nA,2,9\nB,1,8\nB,2,9\n", "one row.*--select"),
        ("village,houses,families\nA,8,9\nB,7,9\n", "--column households=houses"),
        ("village,households,people\nA,80,4000\nB,60,200\n", "50.0 for each household of A"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(ca.InputError, match=message):
        read(text)


def test_people_and_pigs_are_those_of_the_table(read):
    district = read("Caserío;Viviendas;Población;Población porcina\nA;300;1.200;45\nB;60;420;300\n")
    table = ca.check_district(district).to_frame()
    assert table[["humans", "pigs"]].to_numpy().tolist() == [[1200, 45], [420, 300]]
    assert table["pigs_per_hh"].tolist() == pytest.approx([2.44, 5 / 0.49])


def test_stated_parameters_outrank_totals(read):
    text = (
        "village,households,people,pigs,humans_per_hh,prop_pig_owners\nA,50,200,50,5,.25\nB,9,,,,"
    )
    assert [village.parameters for village in read(text).villages] == [
        {"humans_per_hh": 5, "prop_pig_owners": 0.25, "pigs_per_hh": 4},
        {},
    ]


@pytest.mark.parametrize(
    "header", ["Households with pigs", "Pigs slaughtered", "Pop 2007,Pop 2017"]
)
def test_other_counts_are_not_taken_for_totals(read, header):
    figures = ",300" * len(header.split(","))
    district = read(f"village,households,{header}\nA,80{figures}\nB,60{figures}\n")
    assert [village.parameters for village in district.villages] == [{}, {}]


def test_totals_beside_a_census(saved):
    census = pd.DataFrame({"village": [*"AABB"], "id": range(4), "humans": [3, 4, 5, 2]})
    table = saved("Site,Residents,Hogs\nA,9,4\nB,7,0\nDistrict,16,4\n")
    district = ca.load_district(census, villages=table, synthetic_layout=True)
    totals = ca.check_district(district).to_frame()[["humans", "pigs"]]
    assert totals.to_numpy().tolist() == [[7, 4], [7, 0]]
    assert "'Residents' differs from the census in A." in str(district.notes)


def test_a_total_of_pigs_is_shared_among_the_owners_of_the_census():
    census = pd.DataFrame({"village": [*"AAAABB"], "id": range(6), "has pigs": [1, 0, 0, 0, 1, 1]})
    totals = pd.DataFrame({"village": ["A", "B"], "pigs": [3, 4]})
    district = ca.load_district(census, villages=totals, synthetic_layout=True)
    assert [village.parameters["pigs_per_hh"] for village in district.villages] == [3, 2]


def test_selection_comes_first_and_reaches_every_table(read, saved):
    text = (
        "District,Village,Households\nNorte,,140\n,Alto,80\n,Cruz,60\nSur,,75\n,Cruz,45\n,Dos,30\n"
    )
    surveys = saved("District,Village,Test,Share\nNorte,Cruz,eitb,.1\nSur,Cruz,eitb,.2\n", "s.csv")
    district = read(text, surveys=surveys, select={"District": "Sur"})
    assert sizes(district) == [45, 30]
    assert district.villages[0].observed["pig_antibody"].share == 0.2


def test_options_reach_the_table_of_villages(read, saved):
    table = saved("lieu,wc,yr\nAlto,40%,1\nBajo,-9,1\nAlto,90%,2\n", "v.csv")
    district = read(
        f"village,households\n{ABC}",
        villages=table,
        columns={"village": "lieu", "prop_latrines": "wc"},
        select={"yr": 1},
        missing_codes=[-9],
    )
    assert [village.parameters for village in district.villages] == [{"prop_latrines": 0.4}, {}, {}]


def test_the_encoding_reaches_only_the_files_that_need_it(read, saved):
    table = saved("village,prop_latrines\nŁódź,.4\n", "v.csv", "cp1250")
    district = read(f"village,households\nŁódź,20\n{ABC}", villages=table, encoding="cp1250")
    assert (district.names[0], district.villages[0].parameters) == ("Łódź", {"prop_latrines": 0.4})


def test_each_table_has_its_own_sheet(tmp_path):
    sheets = {"v": [["village", "households"], ["A", 8], ["B", 9]]}
    sheets["w"] = [["village", "households", "prop_corrals"], ["A", 8, 0.3]]
    for name, share in (("s", 0.1), ("t", 0.2)):
        sheets[name] = [["village", "test", "share"], ["A", "eitb", share]]
    path = save_workbook(tmp_path / "all.xlsx", sheets)
    with pytest.raises(ca.InputError, match="Choose one with --survey-sheet"):
        ca.load_district(path, path, sheet="v")
    district = ca.load_district(path, path, path, sheet="v", survey_sheet="t", village_sheet="w")
    village = district.villages[0]
    assert (village.observed["pig_antibody"].share, village.parameters["prop_corrals"]) == (
        0.2,
        0.3,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"households": "Hoses"}}, "Did you mean 'houses'"),
        ({"columns": {"tested": "houses"}}, "--surveys"),
        ({"columns": {"surveys.village": "village"}}, "--surveys"),
        ({"columns": {"househods": "houses"}}, "Did you mean 'households'"),
        ({"survey_test": "eitb"}, "--survey-test is for"),
        ({"select": {"zone": 1}}, "unknown column 'zone'"),
    ],
)
def test_an_option_that_reaches_nothing_is_refused(read, options, message):
    with pytest.raises(ca.InputError, match=message):
        read(f"village,houses\n{ABC}", **options)


@pytest.mark.parametrize(
    "rows",
    [
        f"{ABC}Norte,185\n{DE}",
        f"Loma,400\n{DE}Norte,185\n{ABC}",
        f"Loma,33\n{ABC}Norte,185\n{DE}",
        "Alto,20\nBajo,30\nCruz,50\nLoma,100\n",
        f"{ABC}Comuna Loma,95\n{DE}",
    ],
)
def test_a_row_that_may_well_be_a_village_is_noted_and_kept(read, rows):
    district = read(f"village,households\n{rows}")
    assert len(district) == rows.count("\n")
    assert "If it is a total" in str(district.notes)


def test_a_second_column_tells_a_subtotal_from_chance(read):
    text = "village,households,people\nA,8,30\nB,6,31\nC,5,19\nD,19,{}\nE,70,300\nF,9,40\n"
    assert "households of D are the sum" in str(read(text.format(80)).notes)
    assert "are the sum" not in str(read(text.format(77)).notes)


def test_capitals_alone_drop_no_village(read):
    assert sizes(read("village,households\nA a,20\nB b,30\nCRUZ,50\nD d,44\n")) == [20, 30, 50, 44]
    assert sizes(read(f"village,households\nVALLE,185\n{ABC}")) == [80, 60, 45]


@pytest.mark.parametrize(
    ("headers", "cells", "parameters", "note"),
    [
        ("people", "40", {}, "not used for A: 40 does not fit the 80 households"),
        ("people", "0", {}, "A: 0 does not fit"),
        ("pigs,prop_pig_owners", "4,.5", {"prop_pig_owners": 0.5}, "A: 4 does not fit"),
        ("pigs,pigs_per_hh", "400,3", {"pigs_per_hh": 3}, "A: 400 does not fit"),
        ("pigs", ">100", {}, "row 2, column 'pigs' holds '>100', which is no count"),
    ],
)
def test_a_total_that_cannot_be_used_is_noted(read, headers, cells, parameters, note):
    district = read(f"village,households,{headers}\nA,80,{cells}\nB,20,100\n")
    assert district.villages[0].parameters == parameters
    assert district.villages[1].parameters
    assert note in str(district.notes)


def test_whether_a_village_has_pigs_is_not_their_number(read):
    district = read("village,households,pigs\nA,80,1\nB,60,0\n")
    assert [village.parameters for village in district.villages] == [{}, {}]
    assert "Columns not used: pigs" in str(district.notes)


def test_a_town_may_have_a_figure_like_a_rare_code(read):
    district = read(f"village,households\n{ABC}Dos,993\n")
    assert sizes(district) == [80, 60, 45, 993]
    assert "like a code" in str(district.notes)
