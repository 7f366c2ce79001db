"""The weekly counts of many runs, in memory or in results.h5."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np
from numpy.typing import NDArray

from cystiagent.outcomes import COUNTS, PREVALENCES
from cystiagent.store.hdf5 import add_array, add_dimension, opened, text_array

POPULATIONS = ("people", "pigs")
_CELLS_PER_CHUNK = 2**16


class Counts(Protocol):
    def population(self, name: str) -> NDArray[Any]:
        """The number of people or pigs in each run."""

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        """One count, as [run, week]."""


@dataclass(frozen=True)
class CountsInMemory:
    names: Sequence[str]
    counts: NDArray[np.int32]  # [run, scenario, count, week]
    populations: NDArray[np.int32]  # [run, (people, pigs)]

    def population(self, name: str) -> NDArray[Any]:
        return self.populations[:, POPULATIONS.index(name)]

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        return self.counts[runs, scenario, self.names.index(name), weeks]


@dataclass(frozen=True)
class CountsOnDisk:
    """Reads only what is asked for, so that results may be larger than memory."""

    path: Path

    def population(self, name: str) -> NDArray[Any]:
        with opened(self.path) as file:
            return np.asarray(file[name])

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        with opened(self.path) as file:
            return np.asarray(file[_stored_name(name)].astype(np.int32)[scenario, runs, weeks])


def write_counts(
    file: h5py.File, counts: Counts, names: Iterable[str], scenarios: Sequence[str], weeks: int
) -> None:
    populations = {name: counts.population(name) for name in POPULATIONS}
    runs = len(populations["people"])
    add_dimension(file, "scenario", text_array(scenarios))
    add_dimension(file, "run", np.arange(runs, dtype=np.int32))
    add_dimension(file, "week", np.arange(weeks + 1, dtype=np.int32))
    for name, values in populations.items():
        add_array(file, name, ["run"], data=values)
    block = min(runs, max(1, _CELLS_PER_CHUNK // (weeks + 1)))
    for name in names:
        dataset = add_array(
            file,
            _stored_name(name),
            ["scenario", "run", "week"],
            dtype=np.int32,
            chunks=(1, block, weeks + 1),
            shuffle=True,
            compression=1,
        )
        dataset.attrs["long_name"] = COUNTS[name]
        for scenario in range(len(scenarios)):
            for start in range(0, runs, block):
                span = slice(start, start + block)
                dataset[scenario, span] = counts.read(name, scenario, span, slice(None))


def _stored_name(name: str) -> str:
    """Elsewhere `taeniasis` is a share, so its count is stored under another name."""
    return f"{name}_count" if name in PREVALENCES else name
