"""The district as its calibration sees it: its own factors, and each village's around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows
from cystiagent.engine.driver.readings import Readings
from cystiagent.engine.driver.states import gathered
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.observed import Observation, baseline
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario import Scenario
from cystiagent.model.village import Village
from cystiagent.studies.calibration.field import neighbours
from cystiagent.studies.calibration.field.model import angle, eligible, shares_found, snapshots
from cystiagent.studies.calibration.field.neighbours import Neighbourhood
from cystiagent.studies.calibration.field.prior import Values
from cystiagent.studies.calibration.methods import chunk_generator
from cystiagent.studies.calibration.proposals import Keys, Points, fresh_keys
from cystiagent.studies.calibration.targets import looks, surveying

SPREAD, SPREAD_PRIOR = "spread", (0.0, 0.6)  # the SD of the logarithm of pig_exposure
# About how far villages of one district differ, as an angle. It only weighs the summaries.
_BETWEEN = 0.08
_FEWEST_FOR_SPREAD = 3
_FEWEST_IN_CHUNK = 8
_STAGE = 4_000  # and one more for each village
_EXPOSURE = list(PARAMETERS).index("pig_exposure")


@dataclass(frozen=True)
class Member:
    """One village, ready to be surveyed in many weeks of a run."""

    experiment: Experiment
    held: Mapping[str, float]
    observed: Mapping[str, Observation]
    sizes: NDArray[np.float64]  # about how many each survey tests
    people: float

    @classmethod
    def of(
        cls,
        village: Village,
        base: Mapping[str, float],
        fixed: Mapping[str, float],
        asked: Mapping[str, Any],
    ) -> "Member":
        observed, held = baseline(village.observed), {**village.parameters, **fixed}
        scenario = surveying(observed, looks(asked["weeks"]))
        blank = replace(village, observed={})  # or runs would start from the answer
        experiment = Experiment.of(blank, [scenario], asked["weeks"], asked["burn_in"], ())
        values = {**base, **held}
        sizes = [
            min(seen.tested or np.inf, eligible(seen.as_survey(name), experiment, values))
            for name, seen in observed.items()
        ]
        people = experiment.layout.expected("humans", values["humans_per_hh"])
        return cls(experiment, held, observed, np.array(sizes), people)

    @property
    def targets(self) -> NDArray[np.float64]:
        return angle(np.array([seen.share for seen in self.observed.values()]))

    def unsurveyed(self, recorded: Sequence[str]) -> Experiment:
        programme = self.experiment.programme.of([Scenario("none")], self.experiment.layout, 0)
        return replace(self.experiment, programme=programme, recorded=tuple(recorded))

    def runs(self, district: Values, count: int, generator: np.random.Generator) -> Runs:
        """`district` holds every parameter. Each run draws the village's own exposure."""
        values = {name: one for name, one in district.items() if name != SPREAD}
        exposure = values["pig_exposure"] * np.exp(district[SPREAD] * generator.normal(size=count))
        rows = parameter_rows({**values, "pig_exposure": exposure, **self.held}, count)
        return Runs(fresh_keys(generator, count), rows)

    def surveyed(self, runs: Runs, generator: np.random.Generator) -> NDArray[np.float64]:
        """Angles, as [run, look, survey]."""
        found = Readings.of(self.experiment, runs).surveys
        return angle(shares_found(found, list(self.observed.values()), generator))


def at_rows(values: Values, rows: Any) -> Values:
    return {name: one[rows] if np.ndim(one) else one for name, one in values.items()}


@dataclass(frozen=True)
class UsualLevels:
    """The district's usual level is that of its villages, weighted by their people."""

    members: Sequence[Member]

    def __call__(
        self, known: Neighbourhood, points: Points, keys: Keys, generator: np.random.Generator
    ) -> NDArray[np.float64]:
        values, people = (
            known.base | known.values(points, keys),
            np.array([one.people for one in self.members]),
        )
        chosen = generator.choice(len(people), len(keys), p=people / people.sum())
        levels = np.empty((len(keys), 3))
        for place in np.unique(chosen):
            rows, member = np.flatnonzero(chosen == place), self.members[place]
            runs = member.runs(at_rows(values, rows), len(rows), generator)
            readings = Readings.of(member.unsurveyed(neighbours.RECORDED), runs)
            levels[rows] = neighbours.usual_levels(runs, readings)
        return levels


@dataclass(frozen=True)
class SurveyedDistrict:
    """The surveyed villages are compared through the mean of each kind of survey, and through the
    spread of infection in pigs between them."""

    neighbourhood: Neighbourhood
    members: Sequence[Member]

    @property
    def dimensions(self) -> int:
        return self.neighbourhood.prior.dimensions

    @property
    def runs_each(self) -> int:
        return len(self.members)

    @property
    def chunk_size(self) -> int:
        return max(
            _FEWEST_IN_CHUNK, int(1 / sum(1 / one.experiment.chunk_size for one in self.members))
        )

    @property
    def targets(self) -> NDArray[np.float64]:
        return self._summaries([one.targets for one in self.members])

    @property
    def scales(self) -> NDArray[np.float64]:
        weights, of_pigs = self._weights()
        villages = weights[:, of_pigs].any(axis=1).sum()
        spread = [(2 * villages) ** -0.5] if villages >= _FEWEST_FOR_SPREAD else []
        return np.array([*weights.sum(axis=0) ** -0.5, *spread])

    def simulate(self, points: Points, keys: Keys, generator: np.random.Generator) -> Arrays:
        values = self.neighbourhood.base | self.neighbourhood.values(points, keys)
        found = [
            one.surveyed(one.runs(values, len(keys), generator), generator) for one in self.members
        ]
        return {"data": self._summaries(found)}

    def _kinds(self) -> dict[str, bool]:
        """Each survey's name, and whether it is of pigs."""
        return {
            name: TESTS[seen.as_survey(name).test].host == "pigs"
            for one in self.members
            for name, seen in one.observed.items()
        }

    def _weights(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """As [village, kind], and which kinds are of pigs."""
        kinds = self._kinds()
        weights = np.zeros((len(self.members), len(kinds)))
        for row, one in zip(weights, self.members, strict=True):
            row[[list(kinds).index(name) for name in one.observed]] = 1 / (
                0.25 / one.sizes.clip(1) + _BETWEEN**2
            )
        return weights, np.array(list(kinds.values()))

    def _summaries(self, found: Sequence[NDArray[Any]]) -> NDArray[np.float64]:
        (weights, of_pigs), kinds = self._weights(), list(self._kinds())
        angles = np.full((*found[0].shape[:-1], *weights.shape), np.nan)
        for place, (one, own) in enumerate(zip(self.members, found, strict=True)):
            angles[..., place, [kinds.index(name) for name in one.observed]] = own
        weight = weights * np.isfinite(angles)  # a small village may have nobody to test that week
        with np.errstate(invalid="ignore"):
            means = np.nansum(weight * angles, axis=-2) / weight.sum(axis=-2)
        counts = (weights[:, of_pigs] > 0).sum(axis=1)
        if (counts > 0).sum() < _FEWEST_FOR_SPREAD:
            return np.asarray(means)
        gaps = np.nan_to_num((angles - means[..., np.newaxis, :]) * np.sqrt(weights))[..., of_pigs]
        scores = gaps.sum(axis=-1)[..., counts > 0] / counts[counts > 0]
        return np.concatenate([means, np.sqrt((scores**2).mean(axis=-1, keepdims=True))], axis=-1)


@dataclass(frozen=True)
class VillageStates:
    """For each draw of the district, the village's exposure and state that match its surveys best,
    among those of `tries` runs."""

    member: Member
    district: Values
    tries: int
    seed: int
    place: int

    def __call__(self, start: int, stop: int) -> Arrays:
        member, count = self.member, stop - start
        generator = chunk_generator(self.seed, _STAGE + self.place, start)
        rows = np.arange(start, stop).repeat(self.tries)
        runs = member.runs(at_rows(self.district, rows), len(rows), generator)
        weeks = np.array(looks(member.experiment.weeks))
        best, look, shown = np.arange(count), np.full(count, len(weeks) - 1), np.zeros((count, 0))
        if member.observed:
            found = member.surveyed(runs, generator).reshape(count, -1, len(member.observed))
            gaps = np.nan_to_num(4 * member.sizes.clip(1) * (found - member.targets) ** 2, nan=1e6)
            # Counts tie often, and lots decide.
            nearest = (gaps.sum(axis=-1) + 1e-9 * generator.random(gaps.shape[:2])).argmin(axis=1)
            shown, look = found[best, nearest], nearest % len(weeks)
            best = best * self.tries + nearest // len(weeks)
        plain = replace(member.unsurveyed(["pig_seropositive"]), weeks=0)
        taken = snapshots(plain, runs, best, plain.burn_in + weeks[look])
        return gathered(taken, start) | {
            "pig_exposure": runs.parameters[best, _EXPOSURE],
            "shares": np.sin(shown) ** 2,
        }
