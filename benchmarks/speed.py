"""The engine's speed. Run with `python -m benchmarks.speed` on an otherwise idle machine."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import cystiagent as ca
from benchmarks.measure import fill_with_uniforms, machine, seconds, side_by_side

RUNS, WEEKS = 2000, 1000


def main() -> None:
    print(machine())
    village = ca.load_village("example")
    simulate = partial(ca.simulate, village, "none", runs=RUNS, weeks=WEEKS, burn_in=0)
    agent_weeks = simulate().population().sum(axis=None) * WEEKS
    times = side_by_side(
        {
            "floor": partial(fill_with_uniforms, agent_weeks),
            "one": partial(simulate, workers=1),
            "two": partial(simulate, workers=2),
        }
    )
    print(f"Draw floor / simulate, all outcomes: {times['floor'] / times['one']:.2f}")
    print(f"Two workers against one: {times['one'] / times['two']:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "cystiagent", "run"]
        environment = os.environ | {"CYSTIAGENT_CACHE": folder}
        start = partial(
            subprocess.run, command, cwd=folder, env=environment, capture_output=True, check=True
        )
        print(f"First run: {seconds(start):.1f} s. Second run: {seconds(start):.1f} s.")


if __name__ == "__main__":
    main()
