"""Timing tools. Every figure is a ratio of times taken side by side in one process."""

import json
import platform
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pandas as pd

from cystiagent.checks.machine import available_cores

COMMAND = [sys.executable, "-m", "cystiagent"]


def fill_with_uniforms(count: float) -> None:
    """The draw floor: numpy's default generator filling a reused buffer with `count` numbers."""
    generator, buffer = np.random.default_rng(1), np.empty(50_000)  # 400 KB
    whole, rest = divmod(int(count), len(buffer))
    for _ in range(whole):
        generator.random(out=buffer)
    generator.random(out=buffer[:rest])


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def side_by_side(actions: Mapping[Any, Callable[[], object]], repeats: int = 7) -> dict[Any, float]:
    """Each action's median time. They take turns, so that a slow spell falls on all alike."""
    for action in actions.values():
        action()
    rounds = [[seconds(action) for action in actions.values()] for _ in range(repeats)]
    return dict(zip(actions, map(statistics.median, zip(*rounds, strict=True)), strict=True))


def machine() -> str:
    processor, details = platform.machine(), Path("/proc/cpuinfo")
    for line in details.read_text().splitlines() if details.exists() else ():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return (
        f"{processor}, {available_cores()} cores, {platform.system()}, Python "
        f"{platform.python_version()}, numpy {np.__version__}, numba {numba.__version__}"
    )


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.fillna("").itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def heed_ctrl_c() -> None:
    """For a new process, which would ignore it if this one was started in the background."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def has_finished_runs(folder: Path) -> bool:
    return any(path.stat().st_size for path in folder.glob(".unfinished/journal"))


def coverage_error(data_sets: int) -> str:
    """The standard error, in points, of the share of 90% intervals that hold the truth."""
    return f"{100 * np.sqrt(0.9 * 0.1 / data_sets):.0f}"


def probed(*words: object) -> dict[str, float]:
    """Run a command in a process of its own. Gives its seconds, by part, and its peak bytes."""
    command = [sys.executable, "-m", "benchmarks.probe", *map(str, words)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    if "Error:" in printed:
        raise RuntimeError(printed)
    return json.loads(printed.splitlines()[-1])
