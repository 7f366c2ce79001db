"""From a village's surveys to its factors, and to its states in the week of the survey."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment, Runs
from cystiagent.engine.driver.states import gathered, joined
from cystiagent.errors import InputError
from cystiagent.model.biology import FIELD
from cystiagent.model.observed import baseline
from cystiagent.model.parameters import defaults
from cystiagent.model.scenario import Scenario
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.calibration.field import diagnosis, neighbours
from cystiagent.studies.calibration.field.model import SurveyedVillage, eligible, snapshots
from cystiagent.studies.calibration.field.neighbours import Neighbourhood
from cystiagent.studies.calibration.field.prior import Prior
from cystiagent.studies.calibration.methods import METHODS, Search
from cystiagent.studies.calibration.result import Calibration
from cystiagent.studies.calibration.targets import looks, people_surveyed, surveying
from cystiagent.studies.common.regional import regional_fit
from cystiagent.studies.common.tuning import Tuning

USUAL_RUNS, USUAL_STAGES, FEWEST_RUNS = 5_000, 3, 1_000
_MOST_STATES, _MOST_HOUSEHOLDS_STORED = 2_000, 1_000_000


class Budget(NamedTuple):
    """Runs in each round for the neighbours, in the search, for states, and in each check."""

    round: int
    search: int
    states: int
    check: int

    @classmethod
    def within(cls, runs: int, households: int) -> "Budget":
        states = min(runs // 14, _MOST_STATES, max(50, _MOST_HOUSEHOLDS_STORED // households))
        each, check = max(60, runs // 24), min(runs // 16, 2_000)
        return cls(each, runs - neighbours.ROUNDS * each - states - 2 * check, states, check)


def prior_of(inputs: Record) -> Prior:
    asked, (village,) = inputs.settings, inputs.villages
    ranges = {name: tuple(ends) for name, ends in asked["priors"].items()}
    fixed = {**village.parameters, **asked["fixed"]}
    fixed = {name: value for name, value in fixed.items() if name not in ranges}
    return Prior.of(fixed, ranges, regional_fit(), people_surveyed([village]))


def neighbourhood_of(inputs: Record, batch: Batch, runs: int) -> Neighbourhood:
    asked, prior = inputs.settings, prior_of(inputs)
    plain = Experiment.of(
        replace(inputs.villages[0], observed={}),
        [Scenario("none")],
        asked["weeks"],
        asked["burn_in"],
        neighbours.RECORDED,
    )
    start = Neighbourhood(prior, defaults(FIELD) | dict(prior.fixed))
    return neighbours.settled(
        start, neighbours.InVillage(plain), batch, asked["seed"], runs, plain.chunk_size
    )


def fit(inputs: Record, batch: Batch) -> Calibration:
    asked, (village,) = inputs.settings, inputs.villages
    observed, budget = baseline(village.observed), Budget.within(asked["runs"], len(village))
    blank = replace(village, observed={})  # or runs would start from the answer
    neighbourhood = neighbourhood_of(inputs, batch, budget.round)

    weeks = looks(asked["weeks"])
    scenario = surveying(observed, weeks)
    experiment = Experiment.of(blank, [scenario], asked["weeks"], asked["burn_in"], ())
    reachable = [
        eligible(seen.as_survey(name), experiment, neighbourhood.base)
        for name, seen in observed.items()
    ]
    sizes = np.minimum(reachable, [seen.tested or np.inf for seen in observed.values()])
    model = SurveyedVillage(neighbourhood, experiment, list(observed.values()), sizes.clip(1))
    search = METHODS[asked["method"]][0](
        model, batch, asked["seed"], budget.search, asked["stages"], budget.states
    )
    _require_tested(search, list(observed))

    drawn = neighbourhood.values(search.points, search.keys)
    posterior = pd.DataFrame(drawn | {"weight": search.weights})
    plain = Experiment.of(blank, [Scenario("none")], 0, 0, ["pig_seropositive"])
    kept = _Snapshots(
        plain,
        neighbourhood.runs(search.points, search.keys),
        asked["burn_in"] + np.array(weeks)[search.looks],
    )
    chunks = batch.chunks("Keeping states", kept, len(posterior), experiment.chunk_size)
    states = joined([arrays for _, arrays in chunks], len(village))
    tuning = Tuning(neighbourhood.base, posterior, [], FIELD, states, plain.layout.rows)

    findings = diagnosis.examine(inputs, model, search, tuning, reachable, batch, budget.check)
    stages = pd.DataFrame(search.stages)
    used = (
        stages["samples"].sum()
        + neighbours.ROUNDS * budget.round
        + len(posterior)
        + 2 * budget.check
    )
    settings = {**asked, **findings.settings, "runs_used": int(used)}
    tables = {**tuning.tables(), **findings.tables, "stages": stages}
    return Calibration(replace(inputs, settings=settings, tables=tables))


def _require_tested(search: Search, names: list[str]) -> None:
    """A week in which one survey finds nobody to test has no distance from any of the targets."""
    if np.isnan(search.stages[-1]["tolerance"]):
        name = names[search.reached.sum(axis=0).argmin()]
        raise InputError(
            f"the survey {name!r} finds nobody to test in nearly every week of the model's "
            "village. Check its ages, which are in weeks, the census's numbers of people and "
            "pigs, and slaughter_age. Or leave this survey out."
        )


@dataclass(frozen=True)
class _Snapshots:
    """Repeats each run, with its luck, up to the week that matched the survey."""

    experiment: Experiment
    runs: Runs
    weeks: NDArray[Any]

    def __call__(self, start: int, stop: int) -> Arrays:
        taken = snapshots(self.experiment, self.runs, range(start, stop), self.weeks[start:stop])
        return gathered(taken, start)
