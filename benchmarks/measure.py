"""Timing tools. Every figure is a ratio of times taken side by side in one process."""

import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd

from cystiagent.batch.workers import available_cores

_BUFFER = np.empty(50_000)  # 400 KB


def fill_with_uniforms(count: float) -> None:
    """The draw floor: numpy's default generator filling a reused buffer with `count` numbers."""
    generator = np.random.default_rng(1)
    whole, rest = divmod(int(count), len(_BUFFER))
    for _ in range(whole):
        generator.random(out=_BUFFER)
    generator.random(out=_BUFFER[:rest])


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def side_by_side(actions: Mapping[str, Callable[[], object]], repeats: int = 7) -> dict[str, float]:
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


def peak_memory(status: str = "") -> int:
    """The most bytes that this process has held, or the one whose status is given. Linux only."""
    status = status or Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.fillna("").itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


class Cost(NamedTuple):
    seconds: float
    peak: int  # bytes


_MEASURED = """
import sys
from cystiagent.cli import main
try:
    main()
finally:
    print(open("/proc/self/status").read(), file=sys.stderr)
"""


def measured_command(*words: object) -> Cost:
    """Run a cystiagent command in a process of its own."""
    start = time.perf_counter()
    command = [sys.executable, "-c", _MEASURED, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return Cost(time.perf_counter() - start, peak_memory(done.stderr))
