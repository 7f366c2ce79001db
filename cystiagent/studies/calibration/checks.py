"""Fresh runs of a fit: choosing a representative set, and seeing how near the targets it comes."""

from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.studies.calibration.methods import Search, distances
from cystiagent.studies.calibration.proposals import Points, fresh_keys
from cystiagent.studies.calibration.village_model import Surveys
from cystiagent.studies.common.streams import Stage, chunk_generator

_CANDIDATES = 40
_FINALISTS = 5
_SHARE_OF_RUNS = 0.08


class CheckSizes(NamedTuple):
    """Runs of each candidate, and of each finalist, and in each of the two final checks."""

    candidate: int
    finalist: int
    check: int

    @classmethod
    def within(cls, samples: int) -> "CheckSizes":
        unit = int(np.clip(_SHARE_OF_RUNS * samples / (_CANDIDATES + 8 * _FINALISTS + 50), 2, 500))
        return cls(unit, 8 * unit, 25 * unit)

    @property
    def total(self) -> int:
        return _CANDIDATES * self.candidate + _FINALISTS * self.finalist + 2 * self.check


def _rerun_chunk(
    model: Surveys,
    points: Points,
    rows: NDArray[np.int64],
    seed: int,
    stage: int,
    start: int,
    stop: int,
) -> Arrays:
    generator = chunk_generator(seed, stage, start)
    return model.simulate(points[rows[start:stop]], fresh_keys(generator, stop - start), generator)


def check_fit(
    model: Surveys, batch: Batch, search: Search, sizes: CheckSizes
) -> tuple[Points, dict[str, Arrays]]:
    """The representative point, and fresh runs of it and of the posterior.

    The closest points owe their rank partly to chance, so they are rerun in two rounds, and the one
    whose median run is nearest to the targets wins.
    """
    stages = count(Stage.CHECKS)

    def rerun(label: str, rows: NDArray[np.int64]) -> Arrays:
        used, places = np.unique(rows, return_inverse=True)
        work = partial(_rerun_chunk, model, search.points[used], places, search.seed, next(stages))
        return batch.gather(label, work, len(rows), model.chunk_size, model.runs_each)

    def ranked(rows: NDArray[np.int64], runs: int) -> NDArray[np.int64]:
        expected = rerun("Choosing a representative", rows.repeat(runs))["expected"]
        medians = np.median(expected.reshape(len(rows), runs, -1), axis=1)
        return rows[np.argsort(distances(model, medians), kind="stable")]

    _, distinct = np.unique(search.keys, return_index=True)
    candidates = np.resize(np.sort(distinct), _CANDIDATES)
    finalists = ranked(candidates, sizes.candidate)[:_FINALISTS]
    winner = ranked(finalists, sizes.finalist)[0]
    generator = chunk_generator(search.seed, next(stages), 0)
    drawn = generator.choice(len(search.points), sizes.check, p=search.weights)
    fresh = {
        "posterior": rerun("Checking the fit", drawn),
        "representative": rerun("Checking the fit", np.full(sizes.check, winner)),
    }
    return search.points[winner], fresh
