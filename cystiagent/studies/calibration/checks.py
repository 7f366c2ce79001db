"""Fresh runs of a fit: choosing a representative set, and seeing how near the targets it comes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.studies.calibration.methods import Search, chunk_generator, distances
from cystiagent.studies.calibration.proposals import Points, fresh_keys
from cystiagent.studies.calibration.village_model import Surveys

_CANDIDATES = 40
_FINALISTS = 5
_SHARE_OF_RUNS = 0.08
_FIRST_STAGE = 1_000  # numbers past any stage of the search, so that these runs are fresh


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


@dataclass(frozen=True)
class _Reruns:
    model: Surveys
    points: Points
    rows: NDArray[np.int64]
    seed: int
    stage: int

    def __call__(self, start: int, stop: int) -> Arrays:
        generator = chunk_generator(self.seed, self.stage, start)
        return self.model.simulate(
            self.points[self.rows[start:stop]], fresh_keys(generator, stop - start), generator
        )


def check_fit(
    model: Surveys, batch: Batch, search: Search, sizes: CheckSizes
) -> tuple[Points, dict[str, Arrays]]:
    """The representative point, and fresh runs of it and of the posterior.

    The closest points owe their rank partly to luck, so they are rerun in two rounds, and the one
    whose median run is nearest to the targets wins.
    """
    stages = iter(range(_FIRST_STAGE, 2 * _FIRST_STAGE))

    def rerun(label: str, rows: NDArray[np.int64]) -> Arrays:
        used, places = np.unique(rows, return_inverse=True)
        work = _Reruns(model, search.points[used], places, search.seed, next(stages))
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
