"""Scenarios turned into tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise, starmap
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cystiagent.engine.control.tasks import (
    BIOLOGY,
    EXAMINED,
    KINDS,
    MOST_COHORTS,
    MOST_OPEN_ROUNDS,
    NO_RINGS,
    TASK,
    HouseholdLists,
)
from cystiagent.engine.driver.layout import Layout
from cystiagent.engine.machinery.calendar import NEVER
from cystiagent.errors import InputError, located
from cystiagent.messages import said
from cystiagent.model.diagnostics import ANTIBODIES, TESTS
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario import (
    Action,
    Change,
    InspectTongues,
    Intervention,
    Scenario,
    ScreenPeople,
    Survey,
    TreatPeople,
)
from cystiagent.model.scenario.actions import DRUGS, FromBiology

_CHANCES = ("false_positive", "light_sensitivity", "sensitivity")  # by state
_WORTH_SHARING = 20  # weeks
_BLANK = dict.fromkeys(TASK.names or (), 0)
_IN_ORDER = itemgetter(*_BLANK)


class Sampling(NamedTuple):
    """One survey in one week. `scenario` is its scenario's place among the others."""

    scenario: int
    week: int
    survey: Survey


@dataclass(frozen=True)
class Programme:
    """The tasks of several scenarios; those of scenario k start at `first_task[k]`."""

    tasks: NDArray[Any]
    first_task: NDArray[np.int64]
    lists: HouseholdLists
    surveys: Sequence[Sampling]  # in the order of their results

    @classmethod
    def of(cls, scenarios: Sequence[Scenario], layout: Layout, weeks: int) -> "Programme":
        lists = [np.ones(len(layout.ids), bool)]
        tasks: list[tuple[Any, ...]] = []
        surveys: list[Sampling] = []
        first_task = [0]
        for place, scenario in enumerate(scenarios):
            cohorts: list[str] = []
            settings = cache(partial(_task_settings, scenario=scenario))
            with located(said("scenario {name!r}", name=scenario.name), "scenarios"):
                for action, placing in _placed_actions(scenario, layout, weeks, lists):
                    if isinstance(action, Survey):
                        if placing["week"] > weeks:
                            continue
                        placing |= {"result": len(surveys), "cohort": cohort_bit(action, cohorts)}
                        surveys.append(Sampling(place, placing["week"], action))
                    tasks += [_record(one | placing) for one in settings(action)]
            first_task.append(len(tasks))
        return cls(np.array(tasks, TASK), np.array(first_task, np.int64), np.array(lists), surveys)

    def among(self, places: Sequence[int]) -> "Programme":
        rows = [np.arange(*self.first_task[place : place + 2]) for place in places]
        first_task = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        return replace(self, tasks=self.tasks[np.concatenate(rows)], first_task=first_task)

    def forks(self, weeks: int) -> NDArray[np.int64]:
        """The weeks that each scenario has in common with the one before, and then a last 0."""
        forks = [0]
        # Bytes are sliced and compared far sooner than records.
        tasks, due = self.tasks.view(f"V{TASK.itemsize}").tolist(), self.tasks["week"].tolist()
        for before, own in pairwise(starmap(range, pairwise(self.first_task.tolist()))):
            same = 0
            while same < min(len(before), len(own)) and tasks[before[same]] == tasks[own[same]]:
                same += 1
            differing = [due[one[same]] - 1 for one in (before, own) if same < len(one)]
            shared = min([weeks, *differing])
            # The one before must pass through that week, and a copy must be worth its time.
            forks.append(shared if shared >= max(forks[-1], _WORTH_SHARING) else 0)
        return np.array([*forks, 0], np.int64)

    @property
    def tests_antibodies(self) -> bool:
        return any(TESTS[one.survey.test].examines == ANTIBODIES for one in self.surveys)


def tasks_of(action: Action, scenario: Scenario, **placing: float) -> list[tuple[Any, ...]]:
    """Records of TASK: the action's settings, and when and where it is performed."""
    return [_record(one | placing) for one in _task_settings(action, scenario)]


def _task_settings(action: Action, scenario: Scenario) -> list[dict[str, Any]]:
    common = {
        "kind": KINDS.index(action.kind),
        "never": scenario.never_takers(action),
        "radius": NO_RINGS,
    }
    parts = _changes(action) if isinstance(action, Change) else [_settings(action)]
    return [common | one for one in parts]


def _record(values: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(_IN_ORDER(_BLANK | values))


def _changes(action: Change) -> list[dict[str, Any]]:
    return [
        {
            "parameter": list(PARAMETERS).index(name),
            "multiplies": multiplies,
            "value": value,
            "low": PARAMETERS[name].bounds.low,
            "high": PARAMETERS[name].bounds.high,
        }
        for name, multiplies, value in action.changes
    ]


def _settings(action: Action) -> dict[str, Any]:
    if isinstance(action, Survey):
        chances = [BIOLOGY if chance is None else chance for chance in action.chances()]
        return dict(zip(_CHANCES, chances, strict=True)) | {
            "examines": EXAMINED.index(TESTS[action.test].examines),
            "participation": action.participation,
            "min_age": action.min_age or 0,
            "max_age": NEVER if action.max_age is None else action.max_age,
        }
    settings = {
        name: BIOLOGY if isinstance(value, FromBiology) else value
        for name, value in action.settings().items()
    }
    if isinstance(action, TreatPeople | ScreenPeople):
        settings |= dict(zip(("min_age", "max_age"), action.ages or (0, NEVER), strict=True)) | {
            "drug": DRUGS.index(settings.get("drug", "niclosamide")),
            "doses": action.doses_each if isinstance(action, TreatPeople) else 1,
            "false_positive": 1 - settings.get("specificity", 1),
        }
    return settings | {"light_sensitivity": settings.get("false_positive", 0)}


def cohort_bit(survey: Survey, cohorts: list[str]) -> int:
    """The bit of the survey's cohort, whose name is added to `cohorts` if it is new."""
    if not survey.cohort:
        return 0
    if survey.name not in cohorts:
        if len(cohorts) == MOST_COHORTS:
            raise InputError(
                "there are more than {most} cohorts. Use fewer names.", most=MOST_COHORTS
            )
        cohorts.append(survey.name)
    return 1 << cohorts.index(survey.name)


def _placed_actions(
    scenario: Scenario, layout: Layout, weeks: int, lists: list[HouseholdLists]
) -> list[tuple[Action, dict[str, Any]]]:
    """Each action with its week and its households, in the order in which they are performed."""
    rows = []
    for intervention in scenario.interventions:
        if intervention.villages:
            raise InputError("it names villages, so it is for a district. Use `district run`.")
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
            placing |= {"week": week, "households": rows[index], "round": bit}
            placing["visit"] = intervention.together * (start + (index << 32))
            # Changes come last, so that they take effect from the next week.
            ordered.append(((week, isinstance(action, Change), index), (action, placing)))
    return [placed for _, placed in sorted(ordered, key=lambda item: item[0])]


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
        "in week {start}, more than {most} tongue inspections are waiting for their actions. "
        "Shorten the delay or inspect less often.",
        start=start,
        most=MOST_OPEN_ROUNDS,
    )
