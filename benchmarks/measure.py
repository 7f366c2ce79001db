"""Timing tools. Every figure is a ratio of times taken side by side in one process."""

import platform
import statistics
import time
from collections.abc import Callable, Mapping
from pathlib import Path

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


def peak_memory() -> int:
    """The most memory that this process has held, in bytes. Linux only."""
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return 1024 * int(status["VmHWM"].split()[0])


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
