"""Damage to a stored file gives one clear error, and never other figures."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import cystiagent as ca
from cystiagent.storage import hdf5
from tests.common import command
from tests.released import FIRST


@pytest.fixture(scope="module", params=["calibration", "run"])
def whole(request, tmp_path_factory):
    """A file in today's format, and its bytes."""
    folder = ca.load_results(FIRST / request.param).save(tmp_path_factory.mktemp("whole"))
    return folder / "results.h5", (folder / "results.h5").read_bytes()


@settings(max_examples=150)
@given(data=st.data())
def test_any_flipped_zeroed_or_cut_bytes_are_noticed(whole, data):
    path, content = whole
    place = np.random.default_rng(data.draw(st.integers(0, 2**32))).integers(len(content))
    flipped = bytes([content[place] ^ data.draw(st.integers(1, 255))])
    damaged = data.draw(
        st.sampled_from(["flip", "flip", "zero", "cut"]).map(
            {
                "flip": content[:place] + flipped + content[place + 1 :],
                "zero": (content[:place] + bytes(512) + content[place + 512 :])[: len(content)],
                "cut": content[:place],
            }.get
        )
    )
    path.write_bytes(damaged)
    if damaged != content:
        with pytest.raises(ca.InputError, match="damaged"):
            ca.load_results(path)


def test_damage_to_the_checksum_itself_is_noticed(whole):
    path, content = whole
    start = content.index(b"cystiagent sha256 ")
    for place in range(start, start + 82):
        path.write_bytes(content[:place] + b"?" + content[place + 1 :])
        with pytest.raises(ca.InputError, match="damaged"):
            ca.load_results(path)


def test_a_damaged_calibration_stops_a_run_with_one_message(cli):
    path = ca.load_results(FIRST / "calibration").save("fit") / "results.h5"
    value = ca.load_results(path).posterior()["ph2h"][0].tobytes()
    path.write_bytes(path.read_bytes().replace(value, np.float64(0.3).tobytes()))
    printed = cli("run", "--calibration", "fit", status=2).err
    assert ("damaged" in printed, printed.count("\n")) == (True, 1)


@pytest.mark.parametrize(
    ("part", "value"), [("ph2h", 2.5e206), ("weight", 0.7), ("ph2h", np.nan), ("settings", "{")]
)
def test_format_1_has_no_checksum_but_impossible_contents_are_noticed(part, value, tmp_path):
    path = shutil.copy(FIRST / "calibration" / "results.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        if part == "settings":
            file.attrs[part] = value
        else:
            file["posterior"][part][3] = value
    with pytest.raises(ca.InputError, match="damaged"):
        ca.load_results(path)


@pytest.mark.parametrize("word", [b'"fixed"', b'"representative"', b'"cautions"', b'"method"'])
def test_a_lost_setting_of_a_calibration_of_format_1_is_noticed(word, tmp_path):
    content = (FIRST / "calibration" / "results.h5").read_bytes()
    (tmp_path / "results.h5").write_bytes(content.replace(word, word.upper()))
    with pytest.raises(ca.InputError, match="damaged"):
        ca.load_results(tmp_path)


def test_zeroed_text_in_format_1_does_not_hang(tmp_path):
    content = bytearray((FIRST / "calibration" / "results.h5").read_bytes())
    start = content.index(b"GCOL") + 16
    content[start : start + 512] = bytes(512)
    (tmp_path / "results.h5").write_bytes(content)
    # In a process of its own, since nothing interrupts HDF5.
    ended = subprocess.run(
        command("report", tmp_path), capture_output=True, text=True, timeout=300, check=False
    )
    assert (ended.returncode, "damaged" in ended.stderr) == (2, True)


def test_a_newer_format_is_named(tmp_path, monkeypatch):
    results = ca.load_results(FIRST / "village")
    with monkeypatch.context() as later:
        later.setattr(hdf5, "FORMAT_VERSION", 99)
        results.save(tmp_path)
    with pytest.raises(ca.InputError, match="newer format"):
        ca.load_results(tmp_path)


@pytest.mark.parametrize(
    "reader", [h5py.File, lambda path: xarray.open_dataset(path, engine="h5netcdf")]
)
def test_a_file_that_is_open_elsewhere_is_still_known(reader, tmp_path):
    path = ca.load_results(FIRST / "calibration").save(tmp_path) / "results.h5"
    with reader(path):
        assert ca.load_results(tmp_path).kind == "calibration"
        with pytest.raises(ca.InputError, match="cannot replace"):
            ca.load_results(FIRST / "run").save(tmp_path, overwrite=True)
    assert ca.load_results(path).kind == "calibration"
