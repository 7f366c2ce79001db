"""Each run's figures, from the counts that a simulation has stored."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.model.measures import EXPOSURE
from cystiagent.model.outcomes import POPULATIONS, RESOURCES
from cystiagent.model.scenario import Scenario
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import RunSettings
from cystiagent.studies.common import epilepsy
from cystiagent.studies.common.course import Course, counts_needed
from cystiagent.studies.common.effects import usual_moments
from cystiagent.studies.common.tuning import Tuning
from cystiagent.studies.simulation.counts import Counts

OUTSIDE_CHANGES = "outside_changes"  # the table of those that functions made
_CELLS_AT_ONCE = 1_000_000  # of one count


def run_figures(
    record: Record[RunSettings], counts: Counts, scenarios: Sequence[Scenario]
) -> Arrays:
    """`Course.figures` and `Course.epilepsy_figures`, with the cases of epilepsy at their rate."""
    weeks = record.settings.weeks
    by_scenario = []
    for place, scenario in enumerate(scenarios):
        moments = usual_moments([scenario.last_round(weeks)], weeks)
        blocks = [
            course.figures(moments) | course.epilepsy_figures()
            for course in _courses(record, counts, place, scenario)
        ]
        by_scenario.append(_joined(blocks, axis=0))
    figures = _joined(by_scenario, axis=1)
    if "first_exposure" not in figures:
        return figures
    rate = epilepsy.read_rate(record.settings.epilepsy)
    return epilepsy.at_rate(figures, epilepsy.cases_per_person_year(rate, figures))


def stored_tuning(record: Record[RunSettings]) -> Tuning:
    return Tuning(record.settings.parameters, record.tables.get("posterior"), [])


def _courses(
    record: Record[RunSettings], counts: Counts, place: int, scenario: Scenario
) -> Iterator[Course]:
    """One scenario's runs in blocks, so that any number fits in memory."""
    settings = record.settings
    names = [name for name in counts_needed(*RESOURCES) if name in settings.recorded]
    step = max(1, _CELLS_AT_ONCE // (settings.weeks + 1))
    for start in range(0, settings.runs, step):
        runs = slice(start, min(start + step, settings.runs))
        weekly = {name: counts.read(name, place, runs, slice(None))[:, None] for name in names}
        populations = {name: counts.population(name)[runs, None] for name in POPULATIONS}
        if weekly.keys() >= set(epilepsy.RECORDED):
            exposure = epilepsy.Exposure.of(len(record.villages[0]), settings.biology)
            weekly[EXPOSURE] = replace(exposure, **settings.exposure).person_weeks(
                weekly, _outside(record, scenario, runs)[:, None], populations["people"]
            )
        yield Course(weekly, populations)


def _outside(record: Record[RunSettings], scenario: Scenario, runs: slice) -> NDArray[Any]:
    """The outside shedders, with the changes that the scenario or its function made."""
    settings = record.settings
    drawn = stored_tuning(record).runs(settings.seed, runs.start, runs.stop)
    course = epilepsy.outside_shedders(scenario, drawn.parameters, settings.weeks)
    if (changes := record.tables.get(OUTSIDE_CHANGES)) is not None:
        course = np.broadcast_to(course, (len(course), settings.weeks + 1)).copy()
        own = (changes["scenario"] == scenario.name) & changes["run"].between(
            runs.start, runs.stop - 1
        )
        for change in changes[own].itertuples():
            course[change.run - runs.start, change.week + 1 :] = change.outside_shedders
    return course


def _joined(parts: Sequence[Arrays], axis: int) -> Arrays:
    return {name: np.concatenate([part[name] for part in parts], axis) for name in parts[0]}
