"""The engine against the reference implementation, at length.

Run with `python -m benchmarks.agreement [REFERENCE_RUNS]`. Exits with 1 if they disagree.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from tests.agreement import BUILT_IN, CASES, Case, disagreement, engine_counts, reference_counts

FULL_SIZE = {
    f"{name}, 111 households": Case({}, name, households=111, weeks=150, burn_in=150)
    for name in BUILT_IN
}


def main(runs: int = 1000) -> bool:
    agreed = True
    print("| Case | Statistics | Largest gap (standard errors) | Limit |\n|---|---|---|---|")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name, case in (CASES | FULL_SIZE).items():
            seeds = [range(start, runs, 8) for start in range(8)]
            parts = list(pool.map(partial(reference_counts, case), seeds))
            plain = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
            gaps, limit = disagreement(engine_counts(case, 20 * runs), plain)
            print(f"| {name} | {len(gaps)} | {gaps.abs().max():.2f} | {limit:.2f} |", flush=True)
            agreed &= bool(gaps.abs().max() <= limit)
    return agreed


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
