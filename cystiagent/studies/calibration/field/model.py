"""The village as its calibration sees it: a draw in, and a survey of each of many weeks out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment, Runs
from cystiagent.engine.driver.readings import Readings
from cystiagent.engine.driver.states import Records, snapshot
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.observed import Observation
from cystiagent.model.parameters import WEEKS_PER_MONTH
from cystiagent.model.scenario import Survey
from cystiagent.stats.sampling import sampled_share
from cystiagent.studies.calibration.field.neighbours import Neighbourhood
from cystiagent.studies.calibration.proposals import Keys, Points


@dataclass(frozen=True)
class SurveyedVillage:
    """Any week of a run may have been the week of the survey, so each look at it is a candidate.

    Shares are compared as angles, on which a survey's noise is the same at any prevalence.
    """

    neighbourhood: Neighbourhood
    experiment: Experiment  # makes every target's survey, in turn, at each look
    observed: Sequence[Observation]
    sizes: NDArray[np.float64]  # about how many each survey tests
    runs_each = 1

    @property
    def dimensions(self) -> int:
        return self.neighbourhood.prior.dimensions

    @property
    def targets(self) -> NDArray[np.float64]:
        return angle(np.array([seen.share for seen in self.observed]))

    @property
    def scales(self) -> NDArray[np.float64]:
        return np.asarray(0.5 / np.sqrt(self.sizes))

    @property
    def chunk_size(self) -> int:
        return self.experiment.chunk_size

    def simulate(self, points: Points, keys: Keys, generator: np.random.Generator) -> Arrays:
        found = Readings.of(self.experiment, self.neighbourhood.runs(points, keys)).surveys
        return {"data": angle(shares_found(found, self.observed, generator))}


def angle(shares: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(np.arcsin(np.sqrt(shares)))


def shares_found(
    surveys: NDArray[Any], observed: Sequence[Observation], generator: np.random.Generator | None
) -> NDArray[np.float64]:
    """As [run, look, target]: in samples of the targets' sizes, or without a generator in all."""
    found = surveys.reshape(len(surveys), -1, len(observed), 2)
    return np.stack(
        [
            sampled_share(found[..., place, 0], found[..., place, 1], seen.tested, generator)
            for place, seen in enumerate(observed)
        ],
        axis=-1,
    )


def snapshots(
    experiment: Experiment, runs: Runs, rows: Iterable[int], weeks: Iterable[int]
) -> list[Records]:
    """Repeats each of these `rows` of the runs, with its luck, for so many weeks from its setup."""
    taken, world = [], None
    for row, week in zip(rows, weeks, strict=True):
        world = replace(experiment, burn_in=int(week)).run_alone(runs, row, world)
        taken.append(snapshot(world))
    return taken


def eligible(survey: Survey, experiment: Experiment, values: Mapping[str, float]) -> float:
    """About how many the survey could test."""
    if TESTS[survey.test].host == "people":
        return experiment.layout.expected("humans", values["humans_per_hh"])
    pigs = experiment.layout.expected("pigs", values["prop_pig_owners"] * values["pigs_per_hh"])
    life = max(1.0, values["slaughter_age"] * WEEKS_PER_MONTH)
    ends = [survey.min_age or 0, np.inf if survey.max_age is None else survey.max_age + 1]
    younger, all_of_age = np.tanh(np.array(ends) / life)  # near the share below each age
    return float(pigs * (all_of_age - younger))
