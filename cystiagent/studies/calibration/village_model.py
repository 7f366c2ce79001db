"""The paper's model as calibration sees it: parameters in, the usual survey results out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows
from cystiagent.engine.driver.readings import Readings
from cystiagent.model.observed import Observation, baseline, is_plain
from cystiagent.model.outcomes import RESERVOIRS, counts_for
from cystiagent.model.ranges import Ranges, values_at
from cystiagent.model.scenario import Survey
from cystiagent.studies.calibration.inputs import FitInputs
from cystiagent.studies.calibration.proposals import Keys, Points
from cystiagent.studies.calibration.targets import survey_weeks, surveying

_SMALLEST_SCALE = 0.005  # so that a target of zero has a scale too


@dataclass(frozen=True)
class Surveyed:
    """One village's runs and what was observed there."""

    village: str
    experiment: Experiment
    values: Mapping[str, float]
    observed: Mapping[str, Observation]


@dataclass(frozen=True)
class Surveys:
    """Villages that share the parameters being fitted."""

    surveys: Sequence[Surveyed]
    priors: Ranges
    scaled: bool

    @classmethod
    def of(
        cls,
        inputs: FitInputs,
        priors: Ranges,
        scaled: bool,
        wanted: Callable[[Survey], bool] = lambda survey: True,
    ) -> "Surveys":
        """The model of a calibration, with only the `wanted` surveys."""
        surveys = []
        for village in inputs.place:
            observed = {
                name: seen
                for name, seen in baseline(village.observed).items()
                if wanted(seen.as_survey(name))
            }
            tests = {name: seen for name, seen in observed.items() if not is_plain(seen)}
            recorded = counts_for([*(observed.keys() - tests.keys()), *RESERVOIRS])
            scenario = surveying(tests, survey_weeks(inputs.weeks))
            experiment = Experiment.of(village, [scenario], inputs.weeks, inputs.burn_in, recorded)
            surveys.append(Surveyed(village.name, experiment, inputs.held_in(village), observed))
        return cls(surveys, priors, scaled)

    @property
    def labels(self) -> list[tuple[str, str]]:
        """The village and outcome of each target."""
        return [(survey.village, outcome) for survey in self.surveys for outcome in survey.observed]

    @property
    def dimensions(self) -> int:
        return len(self.priors)

    @property
    def targets(self) -> NDArray[np.float64]:
        return np.array(
            [seen.share for survey in self.surveys for seen in survey.observed.values()]
        )

    @property
    def scales(self) -> NDArray[np.float64]:
        return np.maximum(self.targets, _SMALLEST_SCALE) if self.scaled else np.ones(1)

    @property
    def chunk_size(self) -> int:
        return min(survey.experiment.chunk_size for survey in self.surveys)

    @property
    def runs_each(self) -> int:
        return len(self.surveys)

    def simulate(self, points: Points, keys: Keys, generator: np.random.Generator) -> Arrays:
        """For each point and target, what the test would show in all ("expected") and in a
        survey of the given size ("data"); and for each village, whether transmission died out."""
        expected, data, died_out = [], [], []
        drawn = values_at(self.priors, points)
        for place, survey in enumerate(self.surveys):
            rows = parameter_rows({**survey.values, **drawn}, len(points))
            runs = Readings.of(survey.experiment, Runs(keys ^ np.uint64(place), rows))
            tests = [name for name, seen in survey.observed.items() if not is_plain(seen)]
            for outcome, seen in survey.observed.items():
                if outcome in tests:
                    own = runs.surveys[:, tests.index(outcome) :: len(tests)]
                    tested, positive = own.sum(axis=1).T
                    expected.append(positive / np.maximum(1, tested))
                else:
                    expected.append(_apparent(runs.mean(outcome)[:, 0], seen))
                data.append(_sampled(expected[-1], seen, generator))
            died_out.append(runs.weekly("eliminated")[:, 0, 1:].any(axis=1))
        columns = {"expected": expected, "data": data, "died_out": died_out}
        return {name: np.column_stack(values) for name, values in columns.items()}


def _apparent(prevalence: NDArray[Any], seen: Observation) -> NDArray[Any]:
    return prevalence * seen.sensitivity + (1 - prevalence) * (1 - seen.specificity)


def _sampled(share: NDArray[Any], seen: Observation, generator: np.random.Generator) -> Any:
    return generator.binomial(seen.tested, share.clip(0, 1)) / seen.tested if seen.tested else share
