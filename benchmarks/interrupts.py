"""Stops commands at seeded random moments, and checks how they end and that they resume.

    python -m benchmarks.interrupts [--count 200] [--seed 1]

It needs Linux and the `cluster` extra. Its status is 1 if any command ends badly.
"""

import argparse
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import COMMAND, has_finished_runs, heed_ctrl_c

_RUN = ("run", "--runs", "1500", "--weeks", "110")
_CALIBRATE = ("calibrate", "--runs", "3000", "--method", "smc", "--weeks", "200")
_RESUME_EVERY = 4  # of the commands that left a folder
_HANG_SECONDS = 60
_STOPPED = re.compile(r"Stopped\.( Finished runs are kept\. Continue with --resume --out out)?")


@dataclass
class Case:
    name: str
    words: tuple[str, ...]
    share: int  # of the interrupts
    cold: bool = False  # with an empty cache, so that it compiles

    def start(self, folder: Path, *more: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [*COMMAND, *self.words, "--out", "out", *more],
            cwd=folder,
            env=os.environ | ({"CYSTIAGENT_CACHE": str(folder / "cache")} if self.cold else {}),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=heed_ctrl_c,
        )

    def finish(self, folder: Path, *more: str) -> dict[str, bytes]:
        """Run to the end. Gives the tables."""
        process = self.start(folder, *more)
        said = process.communicate()[1]
        if process.returncode or not (folder / "out" / "report.html").is_file():
            return {"failure": said.encode()}
        return {path.name: path.read_bytes() for path in folder.glob("out/*.csv")}


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def unbroken(case: Case) -> tuple[float, dict[str, bytes]]:
    with scratch() as folder:
        start = time.monotonic()
        tables = case.finish(folder)
        if "failure" in tables:
            sys.exit(tables["failure"].decode())
        return time.monotonic() - start, tables


def stage(process: subprocess.Popen[str], out: Path) -> str:
    """How far a command has come, as seen from outside."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    caught = int(status.partition("SigCgt:")[2].split()[0], 16)
    if (out / "report.html").exists():
        return "ending"
    if not caught >> (signal.SIGTERM - 1) & 1:
        return "before the handler"
    if not out.exists():
        return "importing"
    if (out / "results.h5").exists():
        return "saving" if (out / ".unfinished").exists() else "drawing"
    return "running" if has_finished_runs(out) else "loading or compiling"


def interrupt(case: Case, folder: Path, delay: float, number: int) -> tuple[str, str] | None:
    """The stage and the way it ended, or None if the command finished before the signal."""
    process = case.start(folder)
    time.sleep(delay)
    if process.poll() is not None:
        process.communicate()
        return None
    reached = stage(process, folder / "out")
    process.send_signal(number)
    try:
        said = process.communicate(timeout=_HANG_SECONDS)[1]
    except subprocess.TimeoutExpired:
        process.kill()
        return reached, f"BAD: hung, {process.communicate()[1]!r}"
    lines = [line for line in said.splitlines() if not line.startswith(("Compiling", "Note:"))]
    left = any(folder.glob("out/*"))
    if process.returncode == 128 + number and len(lines) == 1:
        found = _STOPPED.fullmatch(lines[0])
        if found and bool(found[1]) == left:
            return reached, "stopped cleanly"
    if process.returncode == 0 and not lines and (folder / "out" / "report.html").exists():
        return reached, "had finished"
    if reached == "before the handler" and process.returncode and not left:
        return reached, "ended by Python" + (", with a traceback" if lines else "")
    return reached, f"BAD: status {process.returncode}, {said!r}"


def trial(cases: list[Case], count: int, seed: int) -> Counter[tuple[str, str]]:
    luck, seen, folders = random.Random(seed), Counter[tuple[str, str]](), 0
    unbroken(cases[0])  # fills the cache
    known = {case.name: unbroken(case) for case in cases}
    for case in luck.choices(cases, [case.share for case in cases], k=count):
        seconds, tables = known[case.name]
        number, outcome = luck.choice([signal.SIGINT, signal.SIGTERM]), None
        while outcome is None:
            with scratch() as folder:
                # Squared, so that the many short steps of the start get their share.
                delay = seconds * luck.random() ** luck.choice([1, 1, 2])
                if outcome := interrupt(case, folder, delay, number):
                    seen[outcome] += 1
                    print(case.name, number.name, f"{delay:.2f} s", *outcome, file=sys.stderr)
                    folders += (left := any(folder.glob("out/*")))
                    if left and folders % _RESUME_EVERY == 0:
                        same = Case(case.name, case.words, 0).finish(folder, "--resume") == tables
                        seen["resumed", "the same tables" if same else f"BAD: {outcome}"] += 1
    return seen


def main() -> None:
    from distributed import LocalCluster

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **loopback) as cluster:
        cases = [
            Case("run", _RUN, 50),
            Case("calibrate", _CALIBRATE, 25),
            Case("Dask", (*_RUN, "--scheduler", cluster.scheduler_address), 21),
            Case("first start", _RUN, 4, cold=True),
        ]
        seen = trial(cases, asked.count, asked.seed)
    for (reached, ending), times in sorted(seen.items()):
        print(f"{times:4}  {reached}: {ending}")
    sys.exit(any(ending.startswith("BAD") for _, ending in seen))


if __name__ == "__main__":
    main()
