"""Only what cystiagent wrote is ever replaced or removed, and by one command at a time."""

import errno
import os
import shutil
import subprocess
import sys
from contextvars import Context
from pathlib import Path

import h5py
import pytest

import cystiagent as ca
from cystiagent.batch.checkpoint import Checkpoint
from cystiagent.storage import lock
from cystiagent.storage.folder import claimed
from tests.common import posix_only
from tests.released import FIRST

BURDEN = ("burden", "--point", "--out", "out")
PLAN = ("plan", FIRST / "inputs", "--runs", 10, "--final-runs", 10, "--burn-in", 20)


def held(folder):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def put(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def test_overwrite_removes_our_old_figures_and_none_of_the_users(cli):
    cli("village", "check", "--out", "out", "--figures", "png")
    ours = set(Path("out/figures").iterdir())
    mine = {Path("out/figures/mine.png"), Path("out/figures/mine.svg")}
    for path in mine:
        put(path)
    cli("village", "check", "--out", "out", "--overwrite")
    assert ours
    assert set(Path("out/figures").iterdir()) == mine


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (("village", "check"), "results.h5"),
        (("village", "check"), "households.csv"),
        (("village", "check"), "report.html"),
        (("village", "generate"), "census.csv"),
        (("netlogo", "experiment"), "experiment.xml"),
        (("netlogo", "export", FIRST / "run"), "table.csv"),
    ],
)
def test_a_foreign_or_edited_file_is_never_replaced(command, name, cli):
    put(f"foreign/{name}")
    for _ in range(2):
        cli(*command, "--out", "edited", "--overwrite")
    put(f"edited/{name}")
    for folder in ("foreign", "edited"):
        before = held(folder)
        assert name in cli(*command, "--out", folder, "--overwrite", status=2).err
        assert held(folder) == before
        Path(folder, name).unlink()
        cli(*command, "--out", folder, "--overwrite")


@pytest.mark.parametrize(
    ("command", "name"),
    [(("village", "generate"), "census.csv"), (("netlogo", "export", FIRST / "run"), "table.csv")],
)
def test_the_users_data_beside_results_of_format_1_is_kept(command, name, cli):
    shutil.copytree(FIRST / "village", "out")
    put(f"out/{name}")
    for _ in range(2):  # without a ledger, and then with one
        assert name in cli(*command, "--out", "out", "--overwrite", status=2).err
        ca.load_results("out").save("out", overwrite=True)
    assert Path("out", name).read_text() == "mine"


def test_every_file_in_the_way_is_named_at_once(tmp_path):
    put(tmp_path / "fit.csv")
    put(tmp_path / "posterior.csv")
    with pytest.raises(ca.InputError, match=r"(?=.*fit\.csv).*posterior\.csv"):
        ca.load_results(FIRST / "calibration").save(tmp_path, overwrite=True)


def test_another_users_lock_is_not_taken_for_a_disk_without_locks(tmp_path, monkeypatch):
    def denied(*arguments, **keywords):
        raise PermissionError(errno.EACCES, "not yours")

    put(tmp_path / lock.LOCK)
    monkeypatch.setattr(lock.FileLock, "acquire", denied)
    monkeypatch.setattr(os, "access", lambda path, mode: path.name != lock.LOCK)
    with pytest.raises(ca.InputError, match="another user"), claimed(tmp_path):
        pass


def test_a_foreign_file_survives_a_streamed_run_and_its_resume(cli):
    command = ("run", "--runs", 2, "--weeks", 3, "--out", "out")
    put("out/summary.csv")
    for flag in ("--overwrite", "--resume"):
        assert "summary.csv" in cli(*command, flag, status=2).err
    assert Path("out/summary.csv").read_text() == "mine"
    Path("out/summary.csv").rename("out/kept.csv")
    cli(*command, "--resume")
    assert ca.load_results("out").runs == 2


def test_another_programs_hdf5_file_is_kept(tmp_path):
    with h5py.File(tmp_path / "results.h5", "w") as file:
        file["mine"] = [1]
    before = held(tmp_path)
    with pytest.raises(ca.InputError, match="not replaced"):
        ca.simulate(runs=1, out=tmp_path, overwrite=True)
    assert held(tmp_path) == before


@pytest.mark.parametrize("earlier", ["format 1", "today"])
def test_a_new_plan_keeps_only_its_own_finalists_and_the_users(earlier, cli):
    if earlier == "today":
        ca.load_results(FIRST / "plan").save("out")
    else:
        shutil.copytree(FIRST / "plan", "out")
        put("out/strategies.csv", "as format 1 wrote it")
    edited = min(Path("out/finalists").iterdir())
    edited.write_text(edited.read_text().replace("never_people = 0.1", "never_people = 0.05"))
    put("out/finalists/mine.toml")
    put(
        "space.toml",
        '[[family]]\npeople = ["none"]\npigs = ["treat"]\ninterval = [52]\nyears = [2]',
    )
    cli(*PLAN, "--space", "space.toml", "--out", "out", "--overwrite")
    expected = {*ca.load_results("out").finalists(), edited.stem, "mine"}
    assert {path.stem for path in Path("out/finalists").iterdir()} == expected


def test_a_ledger_cannot_name_files_outside_its_folder(cli):
    cli(*BURDEN)
    ledger = Path("out/.cystiagent.json")
    shutil.move("out/report.html", "report.html")
    ledger.write_text(ledger.read_text().replace('"report.html"', '"../report.html"'))
    assert '"../report.html"' in ledger.read_text()
    cli(*BURDEN, "--overwrite")
    assert Path("report.html").exists()


@pytest.mark.parametrize(
    "command",
    [BURDEN, ("village", "generate", "--out", "out"), ("run", "--out", "out", "--resume")],
)
def test_every_command_respects_a_folder_at_work(command, cli):
    with claimed("out"):
        printed = Context().run(cli, *command, "--overwrite", status=2)
    assert "another process" in printed.err
    assert not held("out")


def test_unfinished_work_is_neither_read_nor_replaced_by_another_kind(cli):
    results = ca.load_results(FIRST / "run")
    with claimed("out") as folder:
        Checkpoint(folder, results._record, resume=False, overwrite=False)
    with pytest.raises(ca.InputError, match="unfinished"):
        ca.load_results("out")
    assert "unfinished run" in cli(*BURDEN, "--overwrite", status=2).err
    put("out/.unfinished/.DS_Store")  # which keeps that folder from being removed
    assert ca.load_results(results.save("out", overwrite=True)).runs == 3


@posix_only
def test_without_flock_a_live_holder_is_respected_and_a_dead_one_is_not(tmp_path, monkeypatch):
    def no_flock(*arguments):
        raise OSError(errno.ENOSYS, "no locks here")

    def claim():
        with claimed(tmp_path):
            return (tmp_path / lock.LEASE).read_text()

    monkeypatch.setattr("fcntl.flock", no_flock)
    monkeypatch.setattr(lock, "_LEASE_SECONDS", 2.0)
    with claimed(tmp_path), pytest.raises(ca.InputError, match="another process"):
        Context().run(claim)
    elsewhere = claim().replace(os.uname().nodename, "another-node")
    (tmp_path / lock.LEASE).write_text(elsewhere)
    assert "another-node" in elsewhere
    assert "another-node" not in claim()


@posix_only
def test_files_are_written_although_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [*map(str, PLAN), "--space", str(FIRST / "inputs/space.toml"), "--out", "out"]
    command = [sys.executable, "-u", "-m", "cystiagent", *words]
    subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert (tmp_path / "out/report.html").exists()
