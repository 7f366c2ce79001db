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
from benchmarks.measure import (
    COMMAND,
    has_finished_runs,
    heed_ctrl_c,
    markdown,
    probed,
    seconds,
    side_by_side,
)
from cystiagent.checks.machine import available_cores
from cystiagent.model.biology import BIOLOGIES

RELEASE = "d23b9c5"
_ROOT = Path(ca.__file__).parent.parent


def _once(*words: object) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        spent = probed(*words, "--out", folder)
        settings = ca.load_results(folder).settings
    return spent | {
        "runs": settings.get("runs_used") or settings.get("scenario_runs") or settings["runs"]
    }


def start_up() -> Iterator[str]:
    here = os.environ | {"PYTHONPATH": str(_ROOT)}  # whichever checkout is installed
    start = partial(subprocess.run, capture_output=True, check=True, env=here)
    compileall.compile_dir(_ROOT / "cystiagent", quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        times = side_by_side(
            {
                "help": partial(start, [*COMMAND, "--help"]),
                "run": partial(start, [*COMMAND, "run"], cwd=folder),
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
        f"{times['run'] / times['numpy']:.1f} times as long."
    )
    yield markdown(
        pd.DataFrame([{part: f"{spent / warm['total']:.0%}" for part, spent in parts.items()}])
    )


def against_release() -> Iterator[str]:
    """Both spaces have the same strategies, so the ratio for `plan` is that for each of them."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        release = Path(folder, "release")
        subprocess.run(["git", "clone", "-q", _ROOT, release], check=True)
        subprocess.run(["git", "-C", release, "checkout", "-q", RELEASE], check=True)
        for tree in (_ROOT, release):
            compileall.compile_dir(tree / "cystiagent", quiet=1)

        def time_in(tree: Path, words: str, compiling: bool) -> float:
            cache = Path(folder, f"cache-{tree.name}")
            if compiling:
                shutil.rmtree(cache, ignore_errors=True)
            places = {"PYTHONPATH": str(tree), "CYSTIAGENT_CACHE": str(cache)}
            options = {"cwd": folder, "env": os.environ | places, "capture_output": True}
            return seconds(
                partial(subprocess.run, [*COMMAND, *words.split()], check=True, **options)
            )

        for label, words, compiling, repeats in (
            ("First `run`, with compiling", "run", True, 3),
            ("Default `run`", "run", False, 5),
            ("Default `plan`", "plan", False, 5),
        ):
            turns = [
                [time_in(tree, words, compiling) for tree in (_ROOT, release)]
                for _ in range(repeats)
            ]
            now, then = pd.DataFrame(turns).median()
            rows.append((f"{label} ({now:.0f} s)" if compiling else label, f"{now / then:.2f}"))
    yield markdown(pd.DataFrame(rows, columns=["Command", f"Time ÷ that of release `{RELEASE}`"]))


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
        rows.append((f"`{command}`", f"{spent['runs']:,}", *_seconds_and_peak(spent), *shares))
    columns = [
        "Default command",
        "Runs",
        "Seconds",
        "Peak MB",
        "In the engine, one thread",
        "In the engine, all threads",
    ]
    yield markdown(pd.DataFrame(rows, columns=columns))
    plans = {flags: partial(_once, "plan", *flags) for flags in ((), ("--no-checks",))}
    checked, unchecked = side_by_side(plans, repeats=3).values()
    yield (
        f"The checks take {1 - unchecked / checked:.0%} of a plan's time. "
        f"Ctrl-C ends a calibration in {_time_to_stop():.2f} s."
    )


def _seconds_and_peak(spent: dict[str, float]) -> tuple[str, str]:
    return f"{spent['total']:.0f}", f"{spent['peak'] / 1e6:.0f}"


def _time_to_stop() -> float:
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(
            [*COMMAND, "calibrate", "--out", folder],
            stderr=subprocess.DEVNULL,
            preexec_fn=heed_ctrl_c,
        )
        while not has_finished_runs(Path(folder)):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        return seconds(process.wait)


def memory() -> Iterator[str]:
    rows = []
    for command in ("calibrate --runs 1000000", "run --runs 100000"):
        rows.append((f"`{command}`", *_seconds_and_peak(_once(*command.split()))))
    yield markdown(pd.DataFrame(rows, columns=["Command", "Seconds", "Peak MB"]))
