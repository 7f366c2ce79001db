"""The weekly counts of many runs, in memory or in results.h5."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.readings import Readings
from cystiagent.errors import InputError
from cystiagent.model.outcomes import COUNTS, POPULATIONS, PREVALENCES
from cystiagent.storage.hdf5 import add_array, add_dimension, opened, text_array

_MOST_BYTES_HELD = 200e6  # larger results stay on disk
_SURVEYS = ("survey_tested", "survey_positive")


class Counts(Protocol):
    @property
    def surveys(self) -> NDArray[np.int32]:
        """As [run, survey, (tested, positive)]."""

    def population(self, name: str) -> NDArray[Any]:
        """The number of people or pigs in each run."""

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        """One count, as [run, week]."""


def narrowed(output: Readings) -> Arrays:
    """A chunk of runs, with each count in as few bytes as hold it, or left out if all are 0."""
    chunk = {"populations": output.populations, "surveys": output.surveys}
    for name, counts in zip(output.names, np.moveaxis(output.counts, 2, 0), strict=True):
        if most := counts.max():
            chunk[name] = counts.astype(np.min_scalar_type(most))
    return chunk | {"shape": np.delete(output.counts.shape, 2)}


class NarrowCounts:
    """The chunks that `narrowed` gave. They take about a tenth of the engine's memory."""

    def __init__(self, chunks: Sequence[Arrays]) -> None:
        self._chunks, self._joined = chunks, dict[str, NDArray[Any]]()
        self._populations = np.concatenate([chunk["populations"] for chunk in chunks])
        self.surveys = np.concatenate([chunk["surveys"] for chunk in chunks])

    def population(self, name: str) -> NDArray[Any]:
        return self._populations[:, POPULATIONS.index(name)]

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        if name not in self._joined:
            self._joined[name] = np.concatenate(
                [chunk.pop(name, np.zeros(chunk["shape"], np.uint8)) for chunk in self._chunks]
            )
        return self._joined[name][runs, scenario, weeks].astype(np.int32)


class CountsOnDisk:
    """Reads only what is asked for, so that results may be larger than memory."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._stamp = file_stamp(self._path)
        with opened(path) as file:
            self._populations = {name: np.asarray(file[name]) for name in POPULATIONS}
            self.surveys = _read_surveys(file)

    def population(self, name: str) -> NDArray[Any]:
        return self._populations[name]

    def read(self, name: str, scenario: int, runs: slice, weeks: slice) -> NDArray[Any]:
        with opened(self._path) as file:
            if file_stamp(self._path) != self._stamp:
                raise InputError(
                    "{path} was replaced since it was opened. Load it again.", path=str(self._path)
                )
            return np.asarray(file[_stored_name(name)][scenario, runs, weeks])


def file_stamp(path: Path) -> tuple[int, int, int]:
    """Changes when the file is replaced."""
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


def open_counts(path: Path, names: Sequence[str]) -> Counts:
    with opened(path) as file:
        datasets = [file[_stored_name(name)] for name in names]
        if sum(dataset.nbytes for dataset in datasets) > _MOST_BYTES_HELD:
            return CountsOnDisk(path)
        counts = np.zeros((len(names), *datasets[0].shape), np.int32)
        for dataset, room in zip(datasets, counts, strict=True):
            if dataset.id.get_storage_size():  # pieces that are all zeros are not stored
                dataset.read_direct(room)
        populations = np.column_stack([file[name] for name in POPULATIONS])
        return Readings(names, counts.transpose(2, 1, 0, 3), populations, _read_surveys(file))


def _read_surveys(file: h5py.File) -> NDArray[np.int32]:
    if _SURVEYS[0] not in file:
        return np.zeros((len(file["run"]), 0, 2), np.int32)
    return np.stack([file[name] for name in _SURVEYS], axis=-1)


@dataclass(frozen=True)
class CountFormat:
    """How counts lie in the file: in compressed pieces of `block` runs of one count and scenario.

    Workers compress the pieces themselves, which spares the writer, the journal and the network.
    """

    names: Sequence[str]
    scenarios: Sequence[str]
    runs: int
    weeks: int
    block: int
    surveys: Sequence[str]  # a label for each

    def pack(self, counts: Counts, runs: slice) -> Arrays:
        """One block of runs. A piece that is all zeros is left empty."""
        pieces = []
        for name, scenario in product(self.names, range(len(self.scenarios))):
            values = counts.read(name, scenario, runs, slice(None))
            pieces.append(self._compressed(values) if values.any() else b"")
        return {
            "pieces": np.frombuffer(b"".join(pieces), np.uint8),
            "surveys": counts.surveys[runs],
            "ends": np.cumsum([0, *map(len, pieces)]),
            **{name: counts.population(name)[runs] for name in POPULATIONS},
        }

    def write(self, file: h5py.File, blocks: Iterable[tuple[slice, Arrays]]) -> None:
        add_dimension(file, "scenario", text_array(self.scenarios))
        add_dimension(file, "run", np.arange(self.runs, dtype=np.int32))
        add_dimension(file, "week", np.arange(self.weeks + 1, dtype=np.int32))
        populations = {name: add_array(file, name, ["run"], dtype=np.int32) for name in POPULATIONS}
        surveys = []
        if self.surveys:
            add_dimension(file, "survey", text_array(self.surveys))
            surveys = [
                add_array(file, name, ["run", "survey"], dtype=np.int32) for name in _SURVEYS
            ]
        layout = {"chunks": (1, self.block, self.weeks + 1), "shuffle": True, "compression": 1}
        datasets = []
        for name in self.names:
            dimensions = ["scenario", "run", "week"]
            datasets.append(add_array(file, _stored_name(name), dimensions, dtype="<i4", **layout))
            datasets[-1].attrs["long_name"] = COUNTS[name]
        for runs, packed in blocks:
            for name, dataset in populations.items():
                dataset[runs] = packed[name]
            for column, dataset in enumerate(surveys):
                dataset[runs] = packed["surveys"][..., column]
            places = product(datasets, range(len(self.scenarios)))
            for (dataset, scenario), (start, end) in zip(
                places, pairwise(packed["ends"]), strict=True
            ):
                if end > start:
                    dataset.id.write_direct_chunk(
                        (scenario, runs.start, 0), packed["pieces"][start:end]
                    )

    def _compressed(self, values: NDArray[Any]) -> bytes:
        """As HDF5's own filters would: bytes grouped by significance, then deflated."""
        whole = np.zeros((self.block, self.weeks + 1), "<i4")
        whole[: len(values)] = values
        return zlib.compress(whole.view(np.uint8).reshape(-1, 4).T.tobytes(), 1)


def _stored_name(name: str) -> str:
    """Elsewhere `taeniasis` is a share, so its count is stored under another name."""
    return f"{name}_count" if name in PREVALENCES else name
