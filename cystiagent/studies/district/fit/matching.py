"""For each draw of the district's values, the run and week of a village that match its surveys."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Runs
from cystiagent.engine.driver.readings import Readings
from cystiagent.engine.driver.states import gathered
from cystiagent.model.parameters import PARAMETERS
from cystiagent.studies.calibration.field import neighbours
from cystiagent.studies.calibration.field.model import snapshots
from cystiagent.studies.calibration.field.neighbours import Neighbourhood
from cystiagent.studies.calibration.field.prior import Values, neighbours_at
from cystiagent.studies.calibration.methods import chunk_generator
from cystiagent.studies.calibration.proposals import Keys, Points, fresh_keys
from cystiagent.studies.calibration.targets import looks
from cystiagent.studies.district.fit.hierarchy import Member, at_rows

NEIGHBOUR_ROUNDS = 2
_EVERY = 4  # so many draws, one is run to find the neighbours' level
_LEAST = 0.001  # of the region's level
_STAGE, _STAGES_IN_ROUND = 4_000, 10_000  # each village has one in each round
_EXPOSURE = list(PARAMETERS).index("pig_exposure")


@dataclass(frozen=True)
class Matching:
    """Each draw has `tries` runs, with exposures from the district's distribution."""

    member: Member
    district: Values
    tries: int
    seed: int
    place: int
    round: int = 0

    @property
    def chunk_size(self) -> int:
        return max(1, self.member.experiment.chunk_size // (self.tries + 2))

    def states(self, start: int, stop: int) -> Arrays:
        """The states and exposures, and for each survey the shares of all tries that came as
        high as it, and as low."""
        runs, weeks, reached = self._best(start, stop, self._generator(start))
        plain = replace(self.member.unsurveyed(["pig_seropositive"]), weeks=0)
        taken = snapshots(plain, runs, range(stop - start), plain.burn_in + weeks)
        exposures = runs.parameters[:, _EXPOSURE]
        return gathered(taken, start) | {"pig_exposure": exposures, "reached": reached}

    def levels(self, start: int, stop: int) -> Arrays:
        """The usual levels that the village has with the exposures that match."""
        generator = self._generator(start)
        runs, _, _ = self._best(start, stop, generator)
        again = runs._replace(keys=fresh_keys(generator, stop - start))
        readings = Readings.of(self.member.unsurveyed(neighbours.RECORDED), again)
        return {"levels": neighbours.usual_levels(again, readings)}

    def _generator(self, start: int) -> np.random.Generator:
        return chunk_generator(
            self.seed, _STAGE + self.round * _STAGES_IN_ROUND + self.place, start
        )

    def _best(
        self, start: int, stop: int, generator: np.random.Generator
    ) -> tuple[Runs, NDArray[np.int64], NDArray[np.float64]]:
        member, count = self.member, stop - start
        tries = self.tries if member.observed else 1
        draws = np.arange(start, stop).repeat(tries)
        runs = member.runs(at_rows(self.district, draws), len(draws), generator)
        weeks = np.array(looks(member.experiment.weeks))
        if not member.observed:
            return runs, np.full(count, weeks[-1]), np.zeros((count, 2, 0))
        found = member.surveyed(runs, generator).reshape(count, -1, len(member.observed))
        gaps = np.nan_to_num(4 * member.sizes.clip(1) * (found - member.targets) ** 2, nan=1e6)
        # Counts tie often, and lots decide.
        nearest = (gaps.sum(axis=-1) + 1e-9 * generator.random(gaps.shape[:2])).argmin(axis=1)
        best_try, look = np.divmod(nearest, len(weeks))
        rows = np.arange(count) * tries + best_try
        reached = np.stack([found >= member.targets, found <= member.targets], axis=1).mean(axis=2)
        return Runs(runs.keys[rows], runs.parameters[rows]), weeks[look], reached


def with_fitted_neighbours(
    known: Neighbourhood,
    points: Points,
    keys: Keys,
    members: Sequence[Member],
    tries: int,
    seed: int,
    batch: Batch,
) -> Values:
    """These draws, with neighbours at the usual level of the villages as their surveys show them.

    `known` has them at the level of any villages of the district's distribution. The links bring
    in what the real ones have, so the district would drift from the one level to the other.
    """
    drawn, levels = known.values(points, keys), known.levels(points, keys)
    people, some = [member.people for member in members], slice(None, None, _EVERY)
    for number in range(1, NEIGHBOUR_ROUNDS + 1):
        district, found = at_rows(known.base | drawn, some), []
        for place, member in enumerate(members):
            work = Matching(member, district, tries, seed, place, number)
            label = f"Neighbours of village {place + 1}, round {number}"
            own = batch.gather(label, work.levels, len(levels[some]), work.chunk_size, tries)
            found.append(own["levels"].mean(axis=0))
        usual = neighbours.relative_to_region(np.average(found, axis=0, weights=people))
        levels = levels * np.maximum(usual, _LEAST) / levels[some].mean(axis=0)
        tied = neighbours_at(levels, known.prior.regional)
        drawn = drawn | {name: values for name, values in tied.items() if name in drawn}
    return drawn
