"""Runs in which a Python function decides, week by week, what is done."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment, count_places
from cystiagent.engine.driver.programme import Sampling
from cystiagent.engine.driver.readings import Readings
from cystiagent.errors import warn
from cystiagent.messages import stored
from cystiagent.model.scenario import FunctionScenario, Scenario
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import RunSettings
from cystiagent.studies.common.inputs import VillageInputs
from cystiagent.studies.common.prices import ROUND, UNITS, require_prices
from cystiagent.studies.common.surveys import described
from cystiagent.studies.simulation.counts import NarrowCounts, narrowed
from cystiagent.studies.simulation.figures import OUTSIDE_CHANGES
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.simulation.stepping import Simulation

_WEEKS_IN_CHUNK = 3_000  # calls of a function; Ctrl-C is noticed between chunks


@dataclass(frozen=True)
class SteppedRuns:
    """The engine runs all scenarios, and those that are functions are then stepped over again."""

    inputs: VillageInputs
    scenarios: Sequence[Scenario]
    experiment: Experiment

    def results(self, batch: Batch, record: Record[RunSettings]) -> Results:
        runs = record.settings.runs
        size = max(1, _WEEKS_IN_CHUNK // (1 + self.experiment.weeks))
        chunks = [chunk for _, chunk in batch.chunks("Simulating", self, runs, size)]
        done = [one for chunk in chunks for one in json.loads(chunk.pop("done").tobytes())]
        acted: dict[str, set[int]] = {name: set() for name in record.settings.functions or ()}
        for one in done:
            acted[one["scenario"]].update(one["acted"])
        notes = [
            stored(
                "note.idle-function",
                "The function {name} applied no action in any run, so it is the same as 'none'.",
                name=name,
            )
            for name, weeks in acted.items()
            if not weeks
        ]
        warn(notes)
        counts = NarrowCounts(chunks)
        applied, found = _applied_surveys(done, runs)
        counts.surveys = np.concatenate([counts.surveys, found], axis=1)
        changes = [(one["scenario"], one["run"], *at) for one in done for at in one["outside"]]
        tables = dict(record.tables)
        if changes:
            columns = ["scenario", "run", "week", "outside_shedders"]
            tables[OUTSIDE_CHANGES] = pd.DataFrame(changes, columns=columns)
        settings = record.settings.changed(
            acted={name: sorted(weeks) for name, weeks in acted.items()},
            applied_surveys=applied,
            notes=[*record.settings.notes, *notes],
        )
        results = Results(replace(record, settings=settings, tables=tables), counts)
        for one in self.scenarios:
            if isinstance(one, FunctionScenario):
                kept: Any = results.scenarios[one.name]
                results.scenarios[one.name] = replace(kept, function=one.function)
        return _without_missing_prices(results)

    def __call__(self, start: int, stop: int) -> Arrays:
        experiment, done = self.experiment, []
        output = Readings.of(experiment, self.inputs.runs(start, stop))
        rows = count_places(experiment.recorded)
        for place, scenario in enumerate(self.scenarios):
            if not isinstance(scenario, FunctionScenario):
                continue
            planned = [
                n for n, one in enumerate(experiment.programme.surveys) if one.scenario == place
            ]
            runs = Simulation._of_runs(self.inputs, scenario, range(start, stop))
            for row, simulation in enumerate(runs):
                simulation.step(experiment.weeks)
                output.counts[row, place] = simulation._counts[rows, : experiment.weeks + 1]
                made = [
                    (Sampling(0, one.week, one.survey), found)
                    for one, found in zip(
                        simulation._surveys, simulation._found.tolist(), strict=True
                    )
                    if one.week <= experiment.weeks
                ]
                for survey, (_, found) in zip(planned, made, strict=False):
                    output.surveys[row, survey] = found
                done.append(
                    {
                        "scenario": scenario.name,
                        "run": start + row,
                        "acted": sorted(simulation._acted),
                        "outside": simulation._outside_changes,
                        "surveys": [
                            (described([one], [scenario])[0], found)
                            for one, found in made[len(planned) :]
                        ],
                    }
                )
        told = np.frombuffer(json.dumps(done).encode(), np.uint8)
        return narrowed(output) | {"done": told}


def _without_missing_prices(results: Results) -> Results:
    """What a function uses is known only once it has run."""
    if (costs := results._settings.costs) is not None:
        used = results.summary()
        missing = [
            name
            for name, unit in UNITS.items()
            if name not in (*costs, ROUND) and unit.outcome in used and used[unit.outcome].any()
        ]
        require_prices(missing)
    return results


def _applied_surveys(done: list[Any], runs: int) -> tuple[list[dict[str, Any]], Any]:
    """Those of one name and week are added up. A run that made none has tested nobody."""
    listed: dict[str, Any] = {}
    for one in done:
        for survey, found in one["surveys"]:
            listed.setdefault(json.dumps(survey), np.zeros((runs, 2), np.int32))[one["run"]] += (
                found
            )
    order = sorted(listed, key=lambda text: json.loads(text)["week"])
    found = np.array([listed[text] for text in order], np.int32).reshape(-1, runs, 2)
    return [json.loads(text) for text in order], found.swapaxes(0, 1)
