"""Scenarios turned into tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.engine.control.tasks import KINDS, MOST_OPEN_ROUNDS, NO_RINGS, TASK, HouseholdLists
from cystiagent.engine.driver.layout import Layout
from cystiagent.errors import InputError, located
from cystiagent.model.scenario import Action, InspectTongues, Intervention, Scenario

_FIELDS = TASK.names or ()


@dataclass(frozen=True)
class Programme:
    """The tasks of several scenarios; those of scenario k start at `first_task[k]`."""

    tasks: NDArray[Any]
    first_task: NDArray[np.int64]
    lists: HouseholdLists

    @classmethod
    def of(cls, scenarios: Sequence[Scenario], layout: Layout, weeks: int) -> "Programme":
        lists = [np.ones(len(layout.ids), bool)]
        tasks: list[tuple[Any, ...]] = []
        first_task = [0]
        for scenario in scenarios:
            with located(f"scenario {scenario.name!r}"):
                tasks += _scenario_tasks(scenario, layout, weeks, lists)
            first_task.append(len(tasks))
        return cls(np.array(tasks, TASK), np.array(first_task, np.int64), np.array(lists))


def task(action: Action, scenario: Scenario, **placing: float) -> tuple[Any, ...]:
    """A record of TASK: the action's settings, and when and where it is performed."""
    values = {
        "kind": KINDS.index(action.name),
        "never": scenario.never_takers(action),
        "radius": NO_RINGS,
        **action.settings(),
        **placing,
    }
    return tuple(values.get(name, 0) for name in _FIELDS)


def _scenario_tasks(
    scenario: Scenario, layout: Layout, weeks: int, lists: list[HouseholdLists]
) -> list[tuple[Any, ...]]:
    rows = []
    for intervention in scenario.interventions:
        rows.append(len(lists) if intervention.households else 0)
        if intervention.households:
            lists.append(layout.select(intervention.households))
    rounds = sorted(
        (week, index)
        for index, intervention in enumerate(scenario.interventions)
        for week in intervention.weeks
        if week <= weeks
    )
    busy_until = [-1] * MOST_OPEN_ROUNDS
    ordered = []
    for start, index in rounds:
        intervention = scenario.interventions[index]
        bit = _claim_bit(busy_until, start, intervention.delay) if intervention.inspects else 0
        for week, action, placing in _round(intervention, start):
            record = task(action, scenario, week=week, households=rows[index], round=bit, **placing)
            ordered.append(((week, index), record))
    return [record for _, record in sorted(ordered, key=lambda item: item[0])]


def _round(
    intervention: Intervention, start: int
) -> Iterator[tuple[int, Action, dict[str, float]]]:
    radius = NO_RINGS if intervention.radius is None else intervention.radius
    for action in intervention.actions:
        if isinstance(action, InspectTongues):
            yield start, action, {"radius": radius}
        else:
            yield start + intervention.delay, action, {"in_rings": radius != NO_RINGS}


def _claim_bit(busy_until: list[int], start: int, delay: int) -> int:
    for bit, week in enumerate(busy_until):
        if week < start:
            busy_until[bit] = start + delay
            return 1 << bit
    raise InputError(
        f"in week {start}, more than {MOST_OPEN_ROUNDS} tongue inspections are waiting for their "
        "actions. Shorten the delay or inspect less often."
    )
