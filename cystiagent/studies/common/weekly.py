"""The spread of runs in each week. They are read in blocks, so that any number fits in memory."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.stats.intervals import BAND

_CELLS_AT_ONCE = 16_000_000


def weekly_table(
    read: Callable[..., NDArray[Any]],
    series: Mapping[str, Sequence[str]],
    outcomes: Sequence[str],
    runs: int,
    weeks: int,
) -> pd.DataFrame:
    """`series` has the scenarios, and perhaps the villages, under the names of their columns.

    `read` takes an outcome, a place in each of those lists, and `weeks`. It gives [run, week].
    """
    sizes = [len(labels) for labels in series.values()]
    statistics = np.empty((*sizes, weeks + 1, len(outcomes), 4))
    step = max(1, _CELLS_AT_ONCE // runs)
    for places in product(*map(range, sizes)):
        for column, outcome in enumerate(outcomes):
            for start in range(0, weeks + 1, step):
                span = slice(start, start + step)
                statistics[places][span, column] = across_runs(read(outcome, *places, weeks=span))
    index = pd.MultiIndex.from_product(
        [*series.values(), range(weeks + 1), outcomes], names=[*series, "week", "outcome"]
    )
    columns = ["mean", "median", "low", "high"]
    return pd.DataFrame(statistics.reshape(-1, 4), index, columns).reset_index()


def across_runs(values: NDArray[Any]) -> NDArray[np.float64]:
    """For each week: mean, median, low and high. As `np.quantile`, but one sort is far quicker."""
    found = np.zeros((values.shape[1], 4))
    used = values.any(axis=0)  # most weeks use no resource
    ordered = np.array(values.T[used], np.int32 if values.dtype == bool else None, order="C")
    ordered.sort()
    position = np.array([0.5, *BAND]) * (len(values) - 1)
    lower, upper = ordered[:, position.astype(int)], ordered[:, np.ceil(position).astype(int)]
    found[used] = np.column_stack([ordered.mean(axis=1), lower + (upper - lower) * (position % 1)])
    return found
