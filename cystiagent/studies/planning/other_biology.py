"""The other biology, with the mean prevalences that the village has under the plan's own.

Those are means over many runs and years, and no survey of one week. So the two factors are moved
until the mean of many runs is the same.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings
from cystiagent.model.biology import FIELD, PAPER
from cystiagent.model.parameters import FACTORS, PARAMETERS
from cystiagent.model.scenario import Scenario
from cystiagent.studies.calibration.field import neighbours
from cystiagent.studies.common.course import HOSTS
from cystiagent.studies.common.inputs import VillageInputs
from cystiagent.studies.common.parameter_values import tuning_for
from cystiagent.studies.common.streams import FirstRun
from cystiagent.studies.planning.testbed import Testbed

TOLERANCE = 0.1  # of each level
_ROUNDS = (1, 1, 1, 1, 1, 2, 2, 3, 4, 6)  # the size of each, in units of runs
_CHECK = 8  # units
_HOUSEHOLDS_IN_UNIT, _RUNS_IN_UNIT = 11_000, (10, 500)  # a small village's runs differ most
_FIRST_GAIN, _LONGEST_STEP = 0.7, 1.0  # of a step in the logarithm of a factor
_RESPONSE = 0.7  # about how far pigs' infection follows that of people


class Fitted(NamedTuple):
    biology: str
    levels: dict[str, float]  # of each host, in fresh runs
    testbed: Testbed | None  # None unless those are the levels that were wanted


def expected_runs(households: int) -> int:
    return (sum(_ROUNDS) + _CHECK) * _unit(households)


def fitted_to(main: Testbed, wanted: Mapping[str, float]) -> Fitted:
    """`wanted` has the mean prevalence of each of the HOSTS without intervention."""
    biology = PAPER if main.inputs.values.biology == FIELD else FIELD
    goal = np.array([wanted[host] for host in HOSTS])
    if not goal.all():
        return Fitted(biology, {}, None)
    fit = _Fit.of(main, biology)
    values, first = {"pig_exposure": 1.0, "pork_risk": 1.0}, int(FirstRun.OTHER_BIOLOGY)
    gain, last_gap = _FIRST_GAIN, 0.0
    for number, units in enumerate(_ROUNDS, start=1):
        span = range(first, first + units * _unit(len(main.inputs.place)))
        found, first = fit.run(f"Other biology, round {number}", values, span), span.stop
        people_gap, pig_gap = _gaps(goal, found["hosts"])
        if pig_gap * last_gap < 0:  # it overshot, as it does near extinction
            gain *= 2 / 3
        last_gap = pig_gap
        # Pork sets how many people are infected for each infected pig. Exposure sets the rest.
        pork_step = people_gap - pig_gap
        exposure_step = gain * _hazard_gap(goal[1], found["hosts"][1]) - _RESPONSE * pork_step
        values = {
            "pig_exposure": _stepped("pig_exposure", values, exposure_step),
            "pork_risk": _stepped("pork_risk", values, pork_step),
        }
        if biology == FIELD:
            aimed_at = found["levels"] * np.exp([people_gap, pig_gap, pig_gap])
            values |= neighbours.as_endemic_as(aimed_at)
    span = range(first, first + _CHECK * _unit(len(main.inputs.place)))
    reached = fit.run("Other biology, checking", values, span)["hosts"]
    testbed = replace(main, inputs=fit.inputs_with(values))
    close = (np.abs(reached / goal - 1) <= TOLERANCE).all()
    return Fitted(biology, dict(zip(HOSTS, reached, strict=True)), testbed if close else None)


def _unit(households: int) -> int:
    return int(np.clip(_HOUSEHOLDS_IN_UNIT // households, *_RUNS_IN_UNIT))


def _gaps(goal: NDArray[np.float64], found: NDArray[np.float64]) -> NDArray[np.float64]:
    """As logarithms. Runs in which nothing is infected count as far too low."""
    return np.asarray(np.log(goal / np.maximum(found, goal / 100)))


def _hazard_gap(goal: float, found: float) -> float:
    """A prevalence levels off as exposure grows, and its cumulative hazard does not."""
    hazards = -np.log1p(-np.minimum([goal, found], 0.999))
    return float(_gaps(hazards[:1], hazards[1:])[0])


def _stepped(factor: str, values: Mapping[str, float], step: float) -> float:
    moved = values[factor] * np.exp(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
    return float(min(moved, PARAMETERS[factor].bounds.high))


@dataclass(frozen=True)
class _Fit:
    inputs: VillageInputs
    batch: Batch
    biology: str
    experiment: Experiment

    @classmethod
    def of(cls, main: Testbed, biology: str) -> "_Fit":
        """What is known of the village is kept, unless the biologies differ in it."""
        known = {
            name: value
            for name, value in main.inputs.values.values.items()
            if not (PARAMETERS[name].field or name in FACTORS or value == PARAMETERS[name].default)
        }
        village = replace(main.inputs.place, parameters=known, observed={}, biology=None)
        inputs = replace(main.inputs, place=village)
        recorded = ("taeniasis", *neighbours.RECORDED)
        experiment = inputs.experiment([Scenario("none")], main.request.space.weeks, recorded)
        return cls(inputs, main.batch, biology, experiment)

    def inputs_with(self, values: Mapping[str, float]) -> VillageInputs:
        """The field biology has the regional fit, and the paper's its starting values."""
        calibration = None if self.biology == FIELD else "none"
        tuning = tuning_for(self.inputs.place, values, calibration, biology=self.biology)
        return replace(self.inputs, values=tuning)

    def run(self, label: str, values: Mapping[str, float], span: range) -> Arrays:
        """The means of the runs."""
        work = _Levels(self.experiment, self.inputs_with(values), span)
        size = min(self.experiment.chunk_size, _unit(len(self.inputs.place)) // 2)
        found = self.batch.gather(label, work, len(span), size)
        return {name: runs.mean(axis=0) for name, runs in found.items()}


@dataclass(frozen=True)
class _Levels:
    experiment: Experiment
    inputs: VillageInputs
    span: range

    def __call__(self, start: int, stop: int) -> Arrays:
        runs = self.inputs.runs(self.span.start + start, self.span.start + stop)
        readings = Readings.of(self.experiment, runs)
        return {
            "hosts": np.column_stack([readings.mean(host)[:, 0] for host in HOSTS]),
            "levels": neighbours.usual_levels(runs, readings),
        }
