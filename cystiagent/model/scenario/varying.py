"""Giving one setting of a scenario another value, wherever it stands."""

from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

from cystiagent.checks.limits import SOME_WEEKS
from cystiagent.errors import InputError
from cystiagent.model.scenario.actions import Action, TreatPeople
from cystiagent.model.scenario.change import Change
from cystiagent.model.scenario.files import ACTIONS
from cystiagent.model.scenario.scenario import NEVER_SHARES, Scenario
from cystiagent.model.scenario.schedule import Intervention
from cystiagent.model.scenario.survey import Survey


def settings_of(scenario: Scenario) -> list[str]:
    """The names that `with_settings` takes. Surveys are not part of the programme."""
    names = [*NEVER_SHARES, "start"] if scenario.programme else []
    for intervention in scenario.programme:
        names.append("delay")
        if len(intervention.weeks) > 1:
            names += ["interval", "rounds"]
        if intervention.radius is not None:
            names.append("radius")
        for action in intervention.actions:
            own = _settings(action)
            names += [f"{action.kind}.{name}" for name in own]
            names += [] if isinstance(action, Change) else own  # those are parameters' names
    return list(dict.fromkeys(names))


def every_setting() -> set[str]:
    """Those that a scenario may have, whether or not they can be varied."""
    kinds: list[Any] = [Intervention, *(kind for kind in ACTIONS.values() if kind is not Change)]
    own = (setting.name for kind in kinds for setting in fields(kind))
    return {*NEVER_SHARES, "start", "interval", "rounds", *own}


def with_settings(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    """`participation` is that of every action, and `treat_people.participation` that of one."""
    own = {name: value for name, value in values.items() if name in settings_of(scenario)}
    shift = 0
    if "start" in own:
        first = min(intervention.weeks[0] for intervention in scenario.programme)
        shift = SOME_WEEKS.read_whole("start", own["start"]) - first
    return replace(
        scenario,
        interventions=[
            intervention if intervention.only_surveys else _intervention(intervention, own, shift)
            for intervention in scenario.interventions
        ],
        **{name: own[name] for name in NEVER_SHARES if name in own},
    )


def _settings(action: Action) -> list[str]:
    if isinstance(action, Survey):
        return []
    if isinstance(action, Change):
        return list(action.settings())
    return [setting.name for setting in fields(action) if setting.name != "ages"]


def _intervention(intervention: Intervention, values: dict[str, Any], shift: int) -> Intervention:
    changed: dict[str, Any] = {
        "actions": [_action(action, values) for action in intervention.actions]
    }
    changed["delay"] = values.get("delay", intervention.delay)
    if intervention.radius is not None:
        changed["radius"] = values.get("radius", intervention.radius)
    changed["weeks"] = [week + shift for week in intervention.weeks]
    if len(intervention.weeks) > 1 and values.keys() & {"interval", "rounds"}:
        gaps = {later - earlier for earlier, later in pairwise(intervention.weeks)}
        if len(gaps) > 1:
            raise InputError(
                "its rounds are not evenly spaced, so they have no interval to vary.",
                field="interval",
            )
        changed |= {
            "weeks": None,
            "start": intervention.weeks[0] + shift,
            "interval": values.get("interval", gaps.pop()),
            "rounds": values.get("rounds", len(intervention.weeks)),
        }
    return replace(intervention, **changed)


def _action(action: Action, values: dict[str, Any]) -> Action:
    """A setting that names the action counts for more than one that does not."""
    prefixes = [f"{action.kind}."] if isinstance(action, Change) else ["", f"{action.kind}."]
    changed = {
        name: values[prefix + name]
        for prefix in prefixes
        for name in _settings(action)
        if prefix + name in values
    }
    if isinstance(action, Change):
        return Change(action.settings() | changed)
    if isinstance(action, TreatPeople) and "drug" in changed:
        other = TreatPeople(drug=changed["drug"])
        if other.drug != action.drug:  # the old drug's dose and cure rate do not carry over
            action = replace(other, participation=action.participation, ages=action.ages)
    return replace(action, **changed)
