"""Interventions and scenarios, checked when they are made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cystiagent.errors import InputError
from cystiagent.inputs.names import known_name
from cystiagent.inputs.numbers import SHARE, Bounds
from cystiagent.limits import MOST_WEEKS, WEEKS
from cystiagent.scenario.actions import Action, InspectTongues, RemovePigs

RADIUS = Bounds(0, 100_000)  # metres
_TARGETS = ("village", "households", "rings")
_ONE_OR_MORE = Bounds(1, MOST_WEEKS, whole=True)
_USUAL_RADIUS = 100.0


@dataclass(frozen=True, init=False)
class Intervention:
    """Actions, a target and a schedule.

    Rounds fall in the listed `weeks`, or else `rounds` times from `start`, every `interval` weeks.
    The target is the `"village"`, the listed `households`, or `"rings"` of `radius` metres around
    tongue-positive pigs. The actions follow, in order, `delay` weeks after each round begins.
    """

    actions: tuple[Action, ...]
    round_weeks: tuple[int, ...]
    target: str
    households: tuple[str, ...]
    radius: float
    delay: int
    inspection: InspectTongues | None

    def __init__(
        self,
        actions: Iterable[Action],
        *,
        start: int | None = None,
        interval: int | None = None,
        rounds: int | None = None,
        weeks: Iterable[int] | None = None,
        target: str | None = None,
        households: Iterable[str | int] | None = None,
        radius: float | None = None,
        delay: int = 0,
    ) -> None:
        given = _listed("actions", actions)
        if not given or not all(isinstance(action, Action) for action in given):
            raise InputError("an intervention needs one or more actions, such as treat_people.")
        if len({action.name for action in given}) < len(given):
            raise InputError("an action is listed twice. Give it a second intervention instead.")
        ids = () if households is None else tuple(map(str, _listed("households", households)))
        target = _check_target(target, households is not None, ids, radius)
        inspections = [action for action in given if isinstance(action, InspectTongues)]
        if target == "rings" or any(isinstance(action, RemovePigs) for action in given):
            inspections.append(InspectTongues())
        vars(self).update(
            actions=tuple(action for action in given if not isinstance(action, InspectTongues)),
            round_weeks=_round_weeks(start, interval, rounds, weeks),
            target=target,
            households=ids,
            radius=_USUAL_RADIUS if radius is None else RADIUS.read("radius", radius),
            delay=WEEKS.read_whole("delay", delay),
            inspection=inspections[0] if inspections else None,
        )

    @property
    def all_actions(self) -> tuple[Action, ...]:
        """The actions, after the inspection if there is one."""
        return (self.inspection, *self.actions) if self.inspection else self.actions


@dataclass(frozen=True)
class Scenario:
    """A named strategy. The `never_` shares of people and of pig owners never take part."""

    name: str
    interventions: Sequence[Intervention] = ()
    description: str = ""
    never_people: float = 0.0
    never_pig_owners: float = 0.0

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip() and self.name.isprintable()):
            raise InputError(f"a scenario's name must be one line of text, but is {self.name!r}.")
        if not isinstance(self.description, str):
            raise InputError(f"description must be text, but is {self.description!r}.")
        vars(self).update(
            interventions=_listed("interventions", self.interventions),
            never_people=SHARE.read("never_people", self.never_people),
            never_pig_owners=SHARE.read("never_pig_owners", self.never_pig_owners),
        )
        for intervention in self.interventions:
            if not isinstance(intervention, Intervention):
                raise InputError(f"expected an Intervention, but found {intervention!r}.")
            for action in intervention.all_actions:
                self.never_takers(action)

    def never_takers(self, action: Action) -> float:
        """The share that never takes part in this action. It must leave room for the others."""
        if not action.asks:
            return 0.0
        never: float = getattr(self, f"never_{action.asks}")
        participation = action.settings()["participation"]
        if participation > 1 - never + 1e-9:
            raise InputError(
                f"{action.name} cannot reach a participation of {participation:g} when "
                f"never_{action.asks} is {never:g}. Together they must not exceed 1."
            )
        return never

    def last_round(self, until: int = 2 * MOST_WEEKS) -> int | None:
        """The last week, up to `until`, in which actions are performed."""
        weeks = (week + one.delay for one in self.interventions for week in one.round_weeks)
        return max((week for week in weeks if week <= until), default=None)


def _listed(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, in square brackets, but is {values!r}.")
    return tuple(values)


def _check_target(target: str | None, listed: bool, ids: Sequence[str], radius: object) -> str:
    if target is None:
        target = "households" if listed else "village"
    target = known_name(target, _TARGETS, "target")
    if target == "households" and not ids:
        raise InputError('target = "households" needs their ids, as in households = [3, 17].')
    if target != "households" and listed:
        raise InputError(f'households are listed, but the target is "{target}". Drop one of them.')
    if target != "rings" and radius is not None:
        raise InputError('radius applies only to rings. Add target = "rings", or drop it.')
    return target


def _round_weeks(start: Any, interval: Any, rounds: Any, weeks: Any) -> tuple[int, ...]:
    if weeks is not None:
        if (start, interval, rounds) != (None, None, None):
            raise InputError("give either weeks, or start, interval and rounds, but not both.")
        listed = [_week("each of weeks", week) for week in _listed("weeks", weeks)]
        if not listed or len(set(listed)) < len(listed):
            raise InputError("weeks must list one or more weeks, each once.")
        return tuple(sorted(listed))
    if rounds is None and interval is not None:
        raise InputError("interval is given without rounds. Say how many rounds there are.")
    count = _ONE_OR_MORE.read_whole("rounds", 1 if rounds is None else rounds)
    if count > 1 and interval is None:
        raise InputError(f"{count} rounds need an interval, in weeks.")
    step = _ONE_OR_MORE.read_whole("interval", 1 if interval is None else interval)
    first = _week("start", 1 if start is None else start)
    if first + (count - 1) * step > MOST_WEEKS:
        raise InputError(f"the last round would fall after week {MOST_WEEKS:,}. Use fewer rounds.")
    return tuple(range(first, first + count * step, step))


def _week(name: str, value: object) -> int:
    if value == 0:
        raise InputError(f"{name} must be at least 1: week 0 is the state before any intervention.")
    return _ONE_OR_MORE.read_whole(name, value)
