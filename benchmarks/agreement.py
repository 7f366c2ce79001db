"""The engine against the reference implementation, at length."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd

from benchmarks.measure import markdown
from tests.agreement import (
    BUILT_IN,
    CASES,
    EVERY_PROGRAMME,
    EVERY_SURVEY,
    SURVEYED_RINGS,
    Case,
    disagreement,
    engine_counts,
    reference_counts,
)

REFERENCE_RUNS, ENGINE_RUNS = 600, 12_000
FULL_SIZE = {
    f"{name}, full size": Case({}, name, households=111, weeks=120, burn_in=80) for name in BUILT_IN
} | {
    f"field, {name}, full size": Case(
        {}, scenario, households=111, weeks=120, burn_in=80, biology="field"
    )
    for name, scenario in (
        ("every survey", EVERY_SURVEY),
        ("rings and removal", SURVEYED_RINGS),
        ("every programme", EVERY_PROGRAMME),
    )
}


def table() -> Iterator[str]:
    rows = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name, case in (CASES | FULL_SIZE).items():
            seeds = [range(start, REFERENCE_RUNS, 8) for start in range(8)]
            parts = list(pool.map(partial(reference_counts, case), seeds))
            plain = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
            gaps, limit = disagreement(engine_counts(case, ENGINE_RUNS), plain)
            largest = gaps.abs().max()
            rows.append(
                (
                    name,
                    case.households,
                    len(gaps),
                    f"{largest:.1f}",
                    f"{limit:.1f}",
                    "yes" if largest <= limit else "NO",
                )
            )
    yield f"With {REFERENCE_RUNS} reference runs and {ENGINE_RUNS:,} engine runs in each case:"
    yield markdown(
        pd.DataFrame(
            rows, columns=["Case", "Households", "Statistics", "Largest gap", "Limit", "Agree"]
        )
    )
