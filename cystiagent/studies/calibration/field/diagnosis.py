"""What a village's fit says: fresh runs from its states, its factors, and cautions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings
from cystiagent.formats.wording import in_words
from cystiagent.messages import stored
from cystiagent.model.biology import FIELD
from cystiagent.model.observed import Observation, baseline
from cystiagent.model.outcomes import RESERVOIRS
from cystiagent.model.parameters import FACTORS, SEROLOGY, TUNING, WEEKS_PER_YEAR
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.calibration import diagnosis, misses
from cystiagent.studies.calibration.field.model import SurveyedVillage, shares_found
from cystiagent.studies.calibration.field.prior import NARROW_PORK_SD, ONLY_PIGS
from cystiagent.studies.calibration.methods import Search, chunk_generator
from cystiagent.studies.calibration.proposals import fresh_keys
from cystiagent.studies.calibration.targets import surveying
from cystiagent.studies.common.parameter_values import CALIBRATION_NOTE
from cystiagent.studies.common.tuning import Tuning

YEARS_ON = 5
_OUTCOMES = ("taeniasis", "pig_cysticercosis", "eliminated")
_STAGE = 3_000  # past those of the search and the neighbours
FIRST_FRESH_RUN = 2**41  # beyond any run of `simulate`
_PRIOR_DRAWS = 4_000


class Findings(NamedTuple):
    settings: dict[str, Any]
    tables: dict[str, pd.DataFrame]


def examine(
    inputs: Record,
    model: SurveyedVillage,
    search: Search,
    tuning: Tuning,
    reachable: Sequence[float],
    batch: Batch,
    runs: int,
) -> Findings:
    asked, (village,), posterior = inputs.settings, inputs.villages, tuning.posterior
    assert posterior is not None
    observed, prior = baseline(village.observed), model.neighbourhood.prior
    representative = diagnosis.central_row(posterior)
    experiment = Experiment.of(
        replace(village, observed={}),
        [surveying(observed, [0])],
        YEARS_ON * WEEKS_PER_YEAR,
        asked["burn_in"],
        RESERVOIRS,
    )
    sources = {
        "posterior": tuning,
        "representative": Tuning(tuning.values | representative, None, [], FIELD),
    }
    fresh = {
        source: batch.gather(
            "Checking the fit",
            _FreshRuns(experiment, one, model.observed, asked["seed"]),
            runs,
            experiment.chunk_size,
        )
        for source, one in sources.items()
    }
    fit = diagnosis.fit_table([village], fresh)
    labels = [(village.name, name) for name in observed]
    reached = dict(zip(labels, search.reached.T / search.tried, strict=True))
    cautions = [
        *diagnosis.target_cautions([village], fit, reached),
        *misses.size_cautions(observed, reachable),
    ]
    if not all(seen.tested for seen in observed.values()):
        cautions.append(misses.bare_share_caution(village.name))
    if prior.pork_sd == NARROW_PORK_SD:
        cautions.append(ONLY_PIGS)
    size = search.stages[-1]["effective_size"]
    notes = [
        *cautions,
        *_tuning_notes(village.parameters, prior.fixed),
        *diagnosis.posterior_cautions(posterior, prior.ranges, size),
    ]
    settings = {
        "representative": representative,
        "cautions": [CALIBRATION_NOTE.format(note=caution) for caution in cautions],
        "notes": notes,
    }
    estimates = _estimates(model, posterior, representative, asked["seed"])
    return Findings(
        settings, {"estimates": estimates, "fit": fit, "levels": _levels(fresh["posterior"])}
    )


@dataclass(frozen=True)
class _FreshRuns:
    experiment: Experiment
    tuning: Tuning
    observed: Sequence[Observation]
    seed: int

    def __call__(self, start: int, stop: int) -> Arrays:
        runs = self.tuning.runs(self.seed, FIRST_FRESH_RUN + start, FIRST_FRESH_RUN + stop)
        found = Readings.of(self.experiment, runs)
        generator = chunk_generator(self.seed, _STAGE, start)
        return {
            "expected": shares_found(found.surveys, self.observed, None)[:, 0],
            "data": shares_found(found.surveys, self.observed, generator)[:, 0],
            "died_out": found.weekly("eliminated")[:, :, 1:].max(axis=2),
            **{name: found.weekly(name)[:, 0, [0, -1]] for name in _OUTCOMES},
        }


def _levels(fresh: Arrays) -> pd.DataFrame:
    """The true state, in the week of the survey and some years on without intervention."""
    return pd.DataFrame(
        [
            (name, week, values.mean(), *np.quantile(1.0 * values, [0.5, 0.05, 0.95]))
            for name in _OUTCOMES
            for week, values in zip((0, YEARS_ON * WEEKS_PER_YEAR), fresh[name].T, strict=True)
        ],
        columns=["outcome", "week", "mean", "median", "low_90", "high_90"],
    )


def _estimates(
    model: SurveyedVillage, posterior: pd.DataFrame, representative: Mapping[str, float], seed: int
) -> pd.DataFrame:
    """A factor's prior has no ends, so the table has its middle 90%, and compares ratios."""
    prior, generator = model.neighbourhood.prior, chunk_generator(seed, _STAGE + 1, 0)
    points = generator.random((_PRIOR_DRAWS, prior.dimensions))
    before = model.neighbourhood.values(points, fresh_keys(generator, _PRIOR_DRAWS))
    factors = {
        name: tuple(np.quantile(before[name], [0.05, 0.95]))
        for name in FACTORS
        if name in before and name not in prior.ranges
    }
    return diagnosis.parameter_table(posterior, factors | prior.ranges, representative, factors)


def _tuning_notes(own: Mapping[str, float], fixed: Mapping[str, float]) -> Iterator[str]:
    """Such values may be left over from the paper's biology, in which they mean something else."""
    if held := [name for name in (*TUNING, *SEROLOGY) if name in own and name in fixed]:
        yield (
            stored(
                "note",
                "The village sets its own {names!s}. The factors multiply such values, so they no "
                "longer compare it with northern Peru. Remove from village.toml any value that "
                "was meant for the paper's biology.",
            ).format(names=in_words(held))
        )
