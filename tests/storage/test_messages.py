"""Messages in results files, and wherever else text goes."""

import copy
import json
import pickle
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import tomli_w

import cystiagent as ca
from cystiagent.messages import Message, id_of, nstored, stored
from cystiagent.storage.files import csv_text
from cystiagent.storage.hdf5 import Record, read_record, writing_record
from cystiagent.storage.messages import upgrade
from cystiagent.storage.settings import DistrictCheckSettings, DistrictDetails
from tests.released import FIRST, SECOND

INNER = nstored("rows.some", "a row", "{n:,} rows", np.int64(1200))
NOTE = stored("note.a", "{rows!s} of {file}: {x:.0%}", rows=INNER, file=Path("ñ"), x=np.float32(1))


def whole(text):
    if not isinstance(text, Message):
        return text
    return str(text), text.id, {name: whole(value) for name, value in text.arguments.items()}


def test_messages_come_back_from_a_file_and_equal_text_does_not_become_one(tmp_path):
    texts = [NOTE, str(NOTE), "Pigs with cysts", NOTE]
    village = ca.Village("a", pd.DataFrame({"x": [0.0], "y": [0.0]}), notes=texts)
    settings = DistrictCheckSettings(notes=texts, district=DistrictDetails("d", None, texts))
    table = pd.DataFrame({"label": pd.Series([*texts, None], dtype=object)})
    with writing_record(tmp_path, Record("district", settings, [village], {"fit": table})):
        pass
    record = read_record(tmp_path)
    labels = record.tables["fit"]["label"]
    for loaded in (
        record.settings.notes,
        record.settings.district.notes,
        record.villages[0].notes,
        labels.dropna(),
    ):
        assert list(map(whole, loaded)) == list(map(whole, texts))
    assert labels.isna().tolist() == [False] * 4 + [True]
    with h5py.File(tmp_path / "results.h5") as file:  # as R would read it
        assert json.loads(file.attrs["settings"])["notes"] == texts
        assert file["fit/label"].asstr()[0] == "1,200 rows of ñ: 100%"


def test_a_message_is_ordinary_text_and_survives_copying():
    english = str(NOTE)
    for write in (repr, json.dumps, tomli_w.dumps, lambda one: csv_text(pd.DataFrame([one]))):
        assert write({"note": NOTE}) == write({"note": english})
    assert whole(pickle.loads(pickle.dumps(NOTE))) == whole(copy.deepcopy(NOTE)) == whole(NOTE)


def test_an_error_keeps_no_object_that_another_process_could_not_take():
    error = ca.InputError("{value!r} is wrong.", field="a", value=lambda: None)
    again = pickle.loads(pickle.dumps(error))
    assert (str(again), again.field, again.message.id) == (str(error), "a", "{value!r} is wrong.")


@pytest.mark.parametrize("home", [FIRST, SECOND], ids=lambda home: home.name)
def test_earlier_formats_give_messages(home):
    plan = ca.load_results(home / "plan")
    assert all(map(id_of, plan.strategies()["description"]))
    assert id_of(ca.load_results(home / "run").scenarios["none"].description) == "description.none"


def test_a_users_description_in_an_earlier_format_stays_the_users():
    described = [{"name": name, "description": "No intervention"} for name in ("none", "mine")]
    upgrade({"scenarios": described})
    assert [id_of(scenario["description"]) for scenario in described] == ["description.none", ""]
