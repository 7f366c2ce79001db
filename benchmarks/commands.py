"""Whole commands: their time, where it goes, and their memory."""

import compileall
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import cystiagent as ca
from benchmarks.measure import markdown, probed, seconds, side_by_side
from cystiagent.checks.machine import available_cores
from cystiagent.model.biology import BIOLOGIES

RELEASE = "d23b9c5"
_COMMAND = [sys.executable, "-m", "cystiagent"]


def _once(*words: object) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        spent = probed(*words, "--out", folder)
        settings = ca.load_results(folder).settings
    return spent | {
        "runs": settings.get("runs_used") or settings.get("scenario_runs") or settings["runs"]
    }


def start_up() -> Iterator[str]:
    start = partial(subprocess.run, capture_output=True, check=True)
    compileall.compile_dir(Path(ca.__file__).parent, quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        times = side_by_side(
            {
                "help": partial(start, [*_COMMAND, "--help"]),
                "run": partial(start, [*_COMMAND, "run"], cwd=folder),
                "numpy": partial(start, [sys.executable, "-c", "import numpy"]),
            }
        )
    warm = pd.DataFrame(_once("run") for _ in range(5)).median()
    parts = {
        "Imports": warm["imports"],
        "Loading the cache": warm["cache"],
        "Engine and results.h5": warm["batch"] - warm["cache"],
        "Statistics and CSV": warm["tables"],
        "Report": warm["report"],
    }
    parts["The rest"] = warm["total"] - sum(parts.values())
    yield (
        f"`--help` takes {times['help'] / times['numpy']:.1f} times as long as "
        '`python -c "import numpy"`. '
        f"The default `run` takes {times['run']:.1f} s, which is "
        f"{times['run'] / times['numpy']:.0f} times as long."
    )
    yield markdown(
        pd.DataFrame([{part: f"{spent / warm['total']:.0%}" for part, spent in parts.items()}])
    )


def against_release() -> Iterator[str]:
    """Both spaces have the same strategies, so the ratio for `plan` is that for each of them."""
    root, rows = Path(ca.__file__).parent.parent, []
    with tempfile.TemporaryDirectory() as folder:
        release = Path(folder, "release")
        subprocess.run(["git", "clone", "-q", root, release], check=True)
        subprocess.run(["git", "-C", release, "checkout", "-q", RELEASE], check=True)
        for tree in (root, release):
            compileall.compile_dir(tree / "cystiagent", quiet=1)

        def time_in(tree: Path, words: str, compiling: bool) -> float:
            cache = Path(folder, f"cache-{tree.name}")
            if compiling:
                shutil.rmtree(cache, ignore_errors=True)
            places = {"PYTHONPATH": str(tree), "CYSTIAGENT_CACHE": str(cache)}
            options = {"cwd": folder, "env": os.environ | places, "capture_output": True}
            return seconds(
                partial(subprocess.run, [*_COMMAND, *words.split()], check=True, **options)
            )

        for label, words, compiling, repeats in (
            ("First `run`, with compiling", "run", True, 3),
            ("Default `run`", "run", False, 5),
            ("Default `plan`", "plan", False, 5),
        ):
            turns = [
                [time_in(tree, words, compiling) for tree in (root, release)]
                for _ in range(repeats)
            ]
            now, then = pd.DataFrame(turns).median()
            rows.append((label, f"{now:.1f}", f"{now / then:.2f}"))
    columns = ["Command", "Seconds", f"Against release `{RELEASE}`"]
    yield markdown(pd.DataFrame(rows, columns=columns))


def calibrations() -> Iterator[str]:
    commands = {name: partial(_once, "calibrate", "--biology", name) for name in BIOLOGIES}
    times = side_by_side(commands, repeats=3)
    yield (
        f"A default `calibrate --biology field` of the example takes {times['field']:.1f} s, which "
        f"is {times['field'] / times['paper']:.2f} of the time of the paper's default calibration."
    )


def studies() -> Iterator[str]:
    rows = []
    for command in ("calibrate", "plan", "sensitivity"):
        spent, single = _once(command), _once(command, "--workers", 1)
        shares = (
            f"{(one['kernels'] / threads - one['cache']) / one['total']:.0%}"
            for one, threads in ((single, 1), (spent, available_cores()))
        )
        rows.append((f"`{command}`", f"{spent['runs']:,}", f"{spent['total']:.0f}", *shares))
    columns = [
        "Default command",
        "Runs",
        "Seconds",
        "In the engine, one thread",
        "In the engine, all threads",
    ]
    yield markdown(pd.DataFrame(rows, columns=columns))
    yield f"Ctrl-C ends a calibration in {_time_to_stop():.2f} s."


def _time_to_stop() -> float:
    with tempfile.TemporaryDirectory() as folder:
        heed = partial(
            signal.signal, signal.SIGINT, signal.SIG_DFL
        )  # even if started in the background
        process = subprocess.Popen(
            [*_COMMAND, "calibrate", "--out", folder], stderr=subprocess.DEVNULL, preexec_fn=heed
        )
        while not any(path.stat().st_size for path in Path(folder).glob(".unfinished/journal")):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        return seconds(process.wait)


def memory() -> Iterator[str]:
    rows = []
    for command in ("plan", "calibrate --runs 1000000", "run --runs 100000"):
        spent = _once(*command.split())
        rows.append((f"`{command}`", f"{spent['total']:.0f}", f"{spent['peak'] / 1e6:.0f}"))
    yield markdown(pd.DataFrame(rows, columns=["Command", "Seconds", "Peak MB"]))
