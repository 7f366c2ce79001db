"""Stata and SPSS."""

import pandas as pd
import pyreadstat
import pytest

from cystiagent.census import load_village
from cystiagent.formats import labelled, readstat
from cystiagent.formats.gis import layer
from tests.census.forms import CLEAN, assert_clean, assert_refused

CODED = pd.DataFrame(
    {
        **CLEAN[["id", "x", "y"]],
        "humans": [4, 3, None, 6],
        "pigs": [2, 0, 12, 97],
        "latrine": [1, 2, 1, None],
        "latrine_use": [1, 2, 2, None],
        "corral": [1, 2, 8, 1],
        "corral_use": [2, 3, None, 1],
    }
)
LABELS = {
    "pigs": {0: "Ninguno", 97: "No sabe"},
    **{name: {1: "Sí", 2: "No", 8: "No sabe"} for name in ("latrine", "latrine_use", "corral")},
    "corral_use": {1: "1. Siempre", 2: "2. A veces", 3: "3. Nunca"},
}


@pytest.fixture
def save(tmp_path):
    def save(frame=CODED, labels=LABELS, name="118.dta"):
        path = tmp_path / name
        if path.suffix == ".dta":
            frame.to_stata(path, write_index=False, version=int(path.stem), value_labels=labels)
        else:
            packed = path.suffix == ".zsav"
            pyreadstat.write_sav(frame, str(path), variable_value_labels=labels, compress=packed)
        return path

    return save


@pytest.mark.parametrize("name", ["114.dta", "117.dta", "118.dta", "plain.sav", "packed.zsav"])
def test_labels_are_read_for_their_codes(save, name):
    village = load_village(save(name=name))
    assert_clean(village)
    assert "Value labels" in village.notes[0]


def test_a_village_is_selected_by_label_or_by_code(save):
    path = save(CODED.assign(villa=[567, 567, 515, 515]), LABELS | {"villa": {567: "A", 515: "B"}})
    for select in ({"villa": "A"}, {"villa (codes)": 567}):
        assert load_village(path, select=select).census["id"].tolist() == ["007", "NA"]


def test_the_code_of_a_class_is_not_taken_for_a_count(save):
    path = save(labels=LABELS | {"humans": {6: "6 or more"}})
    assert_refused(path, "row 4", "6 or more")
    assert_clean(load_village(path, columns={"humans": "humans (codes)"}))


def test_user_missing_values_of_spss(tmp_path):
    path = tmp_path / "census.sav"
    frame = CODED.assign(humans=[4, 3, 9, 6], corral_use=["sometimes", "never", "zz", "always"])
    missing = {"humans": [9], "pigs": [{"lo": 90, "hi": 99}], "corral": [8], "corral_use": ["zz"]}
    labels = LABELS | {"pigs": {97: "Not at home"}, "corral": {1: "Yes", 2: "No", 8: "Skipped"}}
    del labels["corral_use"]
    pyreadstat.write_sav(frame, str(path), variable_value_labels=labels, missing_ranges=missing)
    assert_clean(load_village(path))


def test_lettered_missing_values_of_stata(tmp_path):
    path = tmp_path / "census.dta"
    pyreadstat.write_dta(
        CODED.assign(pigs=[2, 0, 12, "a"]),
        str(path),
        variable_value_labels=LABELS | {"pigs": {"a": "Not at home"}},
        missing_user_values={"pigs": ["a"]},
    )
    assert_clean(load_village(path))


@pytest.mark.parametrize(("name", "program"), [("118.dta", "Stata"), ("plain.sav", "SPSS")])
def test_a_file_cut_short(save, name, program):
    path = save(name=name)
    path.write_bytes(path.read_bytes()[:-100])
    assert_refused(path, f"this {program} file cannot be read")


def test_an_old_stata_file_that_has_lost_its_labels(save):
    path = save(CODED[["x", "y", "humans"]], {"humans": {6: "6 or more"}}, "114.dta")
    path.write_bytes(path.read_bytes()[:-10])
    assert "labels of humans are missing" in load_village(path).notes[0]


def test_a_crash_of_the_library_is_one_error(save, tmp_path, monkeypatch):
    (tmp_path / "crash.py").write_text("import os; os._exit(139)")
    monkeypatch.setattr(readstat, "__file__", str(tmp_path / "crash.py"))
    assert_refused(save(), "Stata file cannot be read")


def test_limits_and_options(save, monkeypatch):
    assert_refused(save(), "no sheet", sheet="a")
    monkeypatch.setattr(labelled, "MOST_UNPACKED_BYTES", 10)
    assert_refused(save(name="packed.zsav"), "unpacks to more than")
    monkeypatch.setattr(layer, "MOST_CELLS", 10)
    assert_refused(save(), "10 cells")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("114.dta", "latin-1"), ("117.dta", "iso8859_15"), ("114.dta", "1252"), ("plain.sav", "u8")],
)
def test_an_encoding_may_have_any_of_its_python_names(save, name, encoding):
    assert_clean(load_village(save(name=name), encoding=encoding))


def test_an_unknown_encoding_is_named(save):
    assert_refused(save(), "unknown encoding 'klingon'", encoding="klingon")
