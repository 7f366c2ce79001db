"""Reading a district, and villages without GPS."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.census.positions.layouts import LAYOUT_NOTE, layout_notes
from cystiagent.model.district import MOST_VILLAGES
from cystiagent.studies.village_check import surroundings
from tests.common import ROOT

TUTORIAL = ROOT / "docs" / "tutorial"
CENSUS, SURVEYS = TUTORIAL / "distrito.csv", TUTORIAL / "encuestas.csv"
SIZES = pd.DataFrame({"village": ["San José", "La Peña"], "households": [40, 25]})
POSITION = ["Latitud", "Longitud"]


def test_each_village_is_read_as_it_would_be_alone():
    district = ca.load_district(CENSUS, SURVEYS)
    assert [len(village) for village in district.villages] == [120, 75, 58, 44, 36, 30]
    for village in district.villages:
        assert village.census.equals(
            ca.load_village(CENSUS, select={"Caserío": village.name}).census
        )
    assert district.centres[1] - district.centres[0] == pytest.approx([4500, 2000], abs=20)
    seen = district.villages[0].observed["pig_antibody, 8 to 17 weeks"]
    assert (seen.share, seen.tested, seen.survey.max_age) == (9 / 42, 42, 17)
    assert ca.load_district(district) is district


def test_rows_for_villages_that_are_not_selected_are_no_fault():
    district = ca.load_district(CENSUS, SURVEYS, select={"Caserío": "la pena,Los Ceibos"})
    assert [(one.name, len(one.observed)) for one in district.villages] == [
        ("La Peña", 3),
        ("Los Ceibos", 0),
    ]


def test_the_real_villages(reference_data):
    files = ("households-2015.xls", "surveys.csv", "villages.csv")
    paths = [reference_data / "data" / f"ttemp-{name}" for name in files]
    district = ca.load_district(*paths)
    village = district.villages[district.names.index("507")]
    assert (len(district), len(village), village.parameters["pigs_per_hh"]) == (8, 43, 9.16)
    assert village.observed["pig_antibody, from 18 weeks"].share == 0.14
    assert len({tuple(one.observed) for one in district.villages}) == 1
    assert sum(map(len, ca.load_district(paths[2], paths[1]).villages)) == 561


@pytest.mark.parametrize(
    "text",
    [
        "Encuesta 2024\n\nCaserío;Prueba;Prevalencia\nSAN JOSE;teniasis;0,025\nFuente: posta\n",
        "village,test,share\nsan jose,taeniasis,2.5%\nLa Peña,taeniasis,\n",
        "village,test,share\nSan José,taeniasis,10/400\n",
        "Comunidad;Prueba;Prevalencia (%)\nSan José;teniasis;2,5\n",
        "village,test,positive,tested,%\nSan José,taeniasis,10,400,2.5\nTotal,,10,400,2.5\n",
    ],
)
def test_surveys_as_people_write_them(text, saved):
    first, second = ca.load_district(SIZES, saved(text, encoding="cp1252")).villages
    assert (first.observed["taeniasis"].share, second.observed) == (0.025, {})


def test_a_survey_has_one_name_in_every_village(saved):
    rows = "San José,eitb,2,4,0,.3\nSan José,eitb,2,4,52,.1\nLa Peña,eitb,2,4,52,.2\n"
    surveys = saved(f"village,test,min age (months),max age (months),week,share\n{rows}")
    first, second = ca.load_district(SIZES, surveys).villages
    assert (
        list(second.observed)
        == list(first.observed)[1:]
        == ["pig_antibody, 9 to 17 weeks in week 52"]
    )


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("surveys", "village,test,share\nSan Josue,taeniasis,.1", "row 2.*Did you mean 'San José'"),
        ("surveys", "village,test,share\nLa Peña,taeniasis,2.9", "row 2.*per cent"),
        ("surveys", "village,test,share\nLa Peña,pcr,.1\nla pena,pcr,.2", "rows 2 and 3.*twice"),
        ("surveys", "village,test,%\nLa Peña,pcr,0.9", "nothing above 1"),
        ("surveys", "village,test,age,share\nLa Peña,eitb,8-17,.1", "min_age and max_age"),
        ("surveys", "village,test,positive,tested,share\nLa Peña,pcr,1,10,.5", "counts give 10"),
        ("surveys", "village,share\nLa Peña,.1", "headed test"),
        ("surveys", "village,test,share\nLa Peña,pcr,#DIV/0!", "share must be a number"),
        ("villages", "village,households\nLa Peña,26", "26 here and 25 there"),
        ("villages", "village,households\nLima,26", "no such village"),
        ("villages", "village,prop_latrine_s\nLa Peña,.2", "Did you mean 'prop_latrines'"),
        ("villages", "village,prop_latrines\nLa Peña,.2\nLA PEÑA,.3", "needs one row"),
    ],
)
def test_faults_in_the_tables(table, text, message, saved):
    with pytest.raises(ca.InputError, match=message):
        ca.load_district(SIZES, **{table: saved(text)})


@pytest.mark.parametrize(("count", "message"), [(1, "at least 2"), (MOST_VILLAGES + 1, "limit")])
def test_the_number_of_villages_is_limited(count, message):
    with pytest.raises(ca.InputError, match=message):
        ca.load_district(pd.DataFrame({"village": range(count), "x": 0, "y": 0}))


def test_a_table_of_villages_is_enough(saved):
    district = ca.load_district(
        saved(
            "Padrón\nCaserío;N° de viviendas;Lat;Lon;% con letrina\n"
            "La Peña;25;-4,90;-80,3;45\nSan José;40;-4,91;-80,3;\nTotal;65;;;\n"
        )
    )
    assert [one.parameters for one in district.villages] == [{"prop_latrines": 0.45}, {}]
    assert np.ptp(district.centres, axis=0) == pytest.approx([0, 1106], abs=2)
    village = district.villages[1]
    assert village.synthetic
    assert surroundings(village)["neighbours"].mean() == pytest.approx(7, abs=0.3)
    assert village.census.equals(ca.load_district(SIZES).villages[0].census)
    assert sum("Ring strategies depend" in note for note in district.notes) == 1


def test_only_villages_without_gps_get_a_synthetic_layout():
    census = pd.read_csv(CENSUS)
    census.loc[census["Caserío"] == "La Peña", POSITION] = np.nan
    with pytest.raises(ca.InputError, match=r"village La Peña.*--synthetic-layout"):
        ca.load_district(census)
    district = ca.load_district(census, synthetic_layout=True)
    assert [one.name for one in district.villages if one.synthetic] == ["La Peña"]
    assert district.centres is None


def test_a_note_for_many_villages_is_given_once():
    notes = ca.load_district(pd.read_csv(CENSUS).assign(Personas=4)).notes
    assert sum("is 4 in every row" in note for note in notes) == 1


def test_a_list_of_households_needs_the_users_word(saved, tmp_path):
    path = saved(
        "Censo\nVivienda,Personas,Cerdos\n1,4,0\n2,3,5\n3,6,2\nTotal,13,7\nFuente: posta,,\n"
    )
    with pytest.raises(ca.InputError, match="--synthetic-layout"):
        ca.load_village(path)
    village = ca.load_village(saved('census = "census.csv"\nsynthetic_layout = true', "v.toml"))
    assert (village.census["pigs"].tolist(), village.synthetic) == ([0, 5, 2], True)
    assert layout_notes(ca.load_village(ca.save_village(village, tmp_path / "v"))) == [LAYOUT_NOTE]


def test_a_run_says_that_rings_depend_on_the_layout(cli):
    pd.read_csv(CENSUS).drop(columns=POSITION)[:30].to_csv("list.csv", index=False)
    quick = ("--runs", "2", "--weeks", "2", "--burn-in", "2")
    assert LAYOUT_NOTE in cli("run", "list.csv", "--synthetic-layout", *quick, "--out", "out").err
    assert ca.load_results("out").notes[0] == LAYOUT_NOTE
    assert "Ring strategies depend" in Path("out/report.html").read_text(encoding="utf-8")


def test_the_check_is_written_and_opens_again(cli):
    assert "Río Seco" in cli("district", "check", CENSUS, "--surveys", SURVEYS, "--out", "out").out
    assert pd.read_csv("out/villages.csv")["surveys"].tolist() == [3, 3, 0, 2, 0, 1]
    stored, read = ca.load_results("out").district, ca.load_district(CENSUS, SURVEYS)
    assert np.array_equal(stored.centres, read.centres)
    assert [one.observed for one in stored.villages] == [one.observed for one in read.villages]


def test_a_district_without_places_is_stored_and_drawn(tmp_path):
    check = ca.load_results(ca.check_district(SIZES).save(tmp_path / "out"))
    assert (check.district.centres, check.district.names) == (None, ["San José", "La Peña"])
    assert "Ring strategies depend" in ca.write_report(check, check.folder).read_text("utf-8")


@pytest.mark.parametrize("synthetic_layout", [False, True])
def test_a_table_of_villages_is_not_taken_for_households(synthetic_layout):
    with pytest.raises(ca.InputError, match="headed village and households"):
        ca.load_district(
            SIZES.rename(columns={"households": "big"}), synthetic_layout=synthetic_layout
        )


def test_villages_in_frames_of_their_own_have_no_centres():
    layouts = [ca.generate_village(60, seed=n).census.assign(village=n) for n in (1, 2, 3)]
    assert ca.load_district(pd.concat(layouts)).centres is None
    apart = [one.assign(x=one["x"] + 2000 * n) for n, one in enumerate(layouts)]
    assert np.diff(ca.load_district(pd.concat(apart)).centres[:, 0]) == pytest.approx(2000, abs=500)


def test_one_workbook_may_hold_every_table(tmp_path):
    path = tmp_path / "all.xlsx"
    with pd.ExcelWriter(path) as book:
        SIZES.assign(households=[120, 75], prop_corrals=0.4).to_excel(
            book, sheet_name="v", index=False
        )
        pd.read_csv(CENSUS).to_excel(book, sheet_name="c", index=False)
        pd.read_csv(SURVEYS).to_excel(book, sheet_name="s", index=False)
    village = ca.load_district(path, path, path).villages[1]
    assert (village.synthetic, village.parameters) == (False, {"prop_corrals": 0.4})
    assert village.observed["taeniasis"].tested == 215


def test_village_selects_from_a_table_of_sizes_whatever_its_header():
    sizes = pd.DataFrame({"comunidad": ["A", "B", "C"], "households": [40, 25, 30]})
    assert list(ca.load_district(sizes, select={"village": "A,C"}).names) == ["A", "C"]
