"""Interventions and scenarios, checked when they are made."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cystiagent.checks.arguments import checked_methods
from cystiagent.checks.limits import MOST_WEEKS, SOME_WEEKS, WEEKS
from cystiagent.checks.names import CheckedKeywords, chosen_name, known_name
from cystiagent.checks.numbers import SHARE, Bounds, truth
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import name_key
from cystiagent.messages import either, stored
from cystiagent.model.display import counted, one_line
from cystiagent.model.scenario.actions import (
    Action,
    Corrals,
    InspectMeat,
    InspectTongues,
    Latrines,
    RemovePigs,
)
from cystiagent.model.scenario.survey import Survey

RADIUS = Bounds(0, 100_000)  # metres
NEVER_SHARES = ("never_people", "never_pig_owners")
_ROUNDS = Bounds(1, MOST_WEEKS, whole=True)
_TARGETS = ("village", "households", "rings")
_USUAL_RADIUS = 100.0


@checked_methods
@dataclass(frozen=True, init=False)
class Intervention(CheckedKeywords):
    """Actions, a target and a schedule.

    Rounds fall in the listed `weeks`, or else `rounds` times from `start`, every `interval` weeks.
    The target is the `"village"`, the listed `households`, or `"rings"` of `radius` metres around
    tongue-positive pigs. The actions follow, in order, `delay` weeks after each round begins.
    Several surveys may follow each other, and on their own they may be made in week 0.
    With `together`, a person or pig takes part in all actions of a round or in none, as on one
    visit. Times may also be written as "3 months" or "2 years".
    In a district, `villages` are the names of those that get it, or a table of names and of the
    weeks by which each starts later.
    """

    actions: tuple[Action, ...]
    weeks: tuple[int, ...]
    target: str
    households: tuple[str, ...] | None
    radius: float | None
    delay: int
    together: bool
    villages: tuple[tuple[str, int], ...] | None  # each with the weeks by which it starts later

    def __init__(
        self,
        actions: Iterable[Action],
        *,
        start: int | str | None = None,
        interval: int | str | None = None,
        rounds: int | None = None,
        weeks: Iterable[int | str] | None = None,
        target: str | None = None,
        households: Iterable[str | int] | None = None,
        radius: float | None = None,
        delay: int | str = 0,
        together: bool = False,
        villages: Any = None,
    ) -> None:
        given = _listed("actions", actions)
        if not given or not all(isinstance(action, Action) for action in given):
            raise InputError("an intervention needs one or more actions, such as treat_people.")
        kinds = [action.kind for action in given]
        kinds = [
            one
            for one, last in zip(kinds, ["", *kinds], strict=False)
            if not one == last == Survey.kind
        ]
        if len(set(kinds)) < len(kinds):
            raise InputError("an action is listed twice. Give it a second intervention instead.")
        ids = () if households is None else tuple(map(str, _listed("households", households)))
        target = _check_target(target, households is not None, ids, radius)
        if target != "village" and (wide := [one.kind for one in given if one.whole_village]):
            raise InputError(f"{wide[0]} is for the whole village. Give it its own intervention.")
        inspections = [action for action in given if isinstance(action, InspectTongues)]
        if target == "rings" or any(isinstance(action, RemovePigs) for action in given):
            inspections.append(InspectTongues())
        if target == "rings":
            radius = _USUAL_RADIUS if radius is None else RADIUS.read("radius", radius)
        vars(self).update(
            actions=(
                *inspections[:1],
                *(one for one in given if not isinstance(one, InspectTongues)),
            ),
            weeks=_round_weeks(
                start, interval, rounds, weeks, kinds != [Survey.kind] or bool(inspections)
            ),
            target=target,
            households=ids or None,
            radius=radius,
            delay=WEEKS.read_whole("delay", delay),
            together=truth("together", together),
            villages=_villages(villages),
        )

    def __repr__(self) -> str:
        rounds = f"{counted(len(self.weeks), 'round')} from week {self.weeks[0]}"
        kinds = ", ".join(action.kind for action in self.actions)
        return one_line(f"Intervention for the {self.target}, {rounds}: {kinds}")

    @property
    def inspects(self) -> bool:
        """Whether rounds open with a tongue inspection, which is then the first action."""
        return isinstance(self.actions[0], InspectTongues)

    @property
    def only_surveys(self) -> bool:
        return all(isinstance(action, Survey) for action in self.actions)


@checked_methods
@dataclass(frozen=True)
class Scenario(CheckedKeywords):
    """A named strategy. The `never_` shares of people and of pig owners never take part."""

    name: str
    interventions: Sequence[Intervention] = ()
    description: str = ""
    never_people: float = 0.0
    never_pig_owners: float = 0.0

    def __post_init__(self) -> None:
        name = chosen_name("a scenario's name", self.name)
        if not name.strip():
            raise InputError(f"a scenario's name must be one line of text, but is {self.name!r}.")
        if not isinstance(self.description, str):
            raise InputError(f"description must be text, but is {self.description!r}.")
        vars(self).update(
            name=name,
            interventions=_listed("interventions", self.interventions),
            never_people=SHARE.read("never_people", self.never_people),
            never_pig_owners=SHARE.read("never_pig_owners", self.never_pig_owners),
        )
        for intervention in self.interventions:
            if not isinstance(intervention, Intervention):
                raise InputError(f"expected an Intervention, but found {intervention!r}.")
            for action in intervention.actions:
                self.never_takers(action)
        if not any(one.villages for one in self.interventions):
            _require_distinct(self.surveys())

    def __repr__(self) -> str:
        kinds = dict.fromkeys(action.kind for one in self.interventions for action in one.actions)
        what = self.description or ", ".join(kinds)
        return one_line(f"Scenario {self.name}" + (f": {what}" if what else ""))

    def surveys(self) -> list[tuple[int, Survey]]:
        """Each survey that is made, with its week."""
        return [
            (week + one.delay, action)
            for one in self.interventions
            for action in one.actions
            if isinstance(action, Survey)
            for week in one.weeks
        ]

    @property
    def programme(self) -> list[Intervention]:
        """The interventions that do more than survey."""
        return [one for one in self.interventions if not one.only_surveys]

    def by_village(self, names: Sequence[str]) -> list["Scenario"]:
        """What each of a district's villages gets."""
        known = {name_key(name): name for name in names}
        parts: dict[str, list[Intervention]] = {name: [] for name in names}
        for one in self.interventions:
            for given, later in one.villages or ((name, 0) for name in names):
                with located(f"scenario {self.name!r}"):
                    name = known.get(name_key(given)) or known_name(given, names, "village")
                weeks = tuple(week + later for week in one.weeks)
                parts[name].append(
                    replace(one, weeks=weeks, villages=None) if one.villages else one
                )
        return [replace(self, interventions=parts[name]) for name in names]

    def never_takers(self, action: Action) -> float:
        """The share that never takes part in this action. It must leave room for the others."""
        if not action.asks:
            return 0.0
        never: float = getattr(self, f"never_{action.asks}")
        participation = action.settings()["participation"]
        if participation > 1 - never + 1e-9:
            raise InputError(
                f"{action.kind} cannot reach a participation of {participation:g} when "
                f"never_{action.asks} is {never:g}. Together they must not exceed 1."
            )
        return never

    def action_weeks(self) -> list[int]:
        """The weeks in which actions other than surveys are performed."""
        return sorted({week + one.delay for one in self.programme for week in one.weeks})

    def notes(self, weeks: int) -> list[str]:
        """What in this scenario will have no effect in a simulation of so many weeks."""
        weeks = WEEKS.read_whole("weeks", weeks) if isinstance(weeks, str) else weeks
        notes = []
        if not self.interventions and self.name != "none":
            notes.append(
                stored(
                    "note.scenario-empty",
                    "Scenario {name!r} has no intervention, so it is the same as 'none'.",
                    name=self.name,
                )
            )
        surveyed = [week for week, _ in self.surveys()]
        if (last := max([*self.action_weeks(), *surveyed], default=0)) > weeks:
            notes.append(
                stored(
                    "note.scenario-cut-short",
                    "Scenario {name!r} runs to week {last}, but the simulation ends in week "
                    "{weeks}. Its later rounds are left out.",
                    name=self.name,
                    last=last,
                    weeks=weeks,
                )
            )
        for action in dict.fromkeys(action for one in self.interventions for action in one.actions):
            if action.idle() and not (isinstance(action, InspectMeat) and self._inspects_meat()):
                notes.append(
                    stored(
                        "note.action-idle",
                        "In scenario {name!r}, {kind} does nothing. Set its {settings!s}.",
                        name=self.name,
                        kind=action.kind,
                        settings=either(list(action.settings())),
                    )
                )
        return notes

    def _inspects_meat(self) -> bool:
        """If so, a share of 0 is there to end it."""
        actions = (action for one in self.interventions for action in one.actions)
        return any(isinstance(action, InspectMeat) and action.share for action in actions)

    def last_round(self, until: int) -> int | None:
        """The last week of actions up to `until`. Lasting ones count only if there is no other."""
        until = WEEKS.read_whole("until", until) if isinstance(until, str) else until
        rounds = [
            (
                not all(
                    isinstance(action, Latrines | Corrals | Survey) or action.whole_village
                    for action in one.actions
                ),
                week + one.delay,
            )
            for one in self.programme
            for week in one.weeks
            if week + one.delay <= until
        ]
        return max(rounds)[1] if rounds else None


def _villages(given: Any) -> tuple[tuple[str, int], ...] | None:
    if given is None:
        return None
    listed = given.items() if isinstance(given, Mapping) else _listed("villages", given)
    pairs = [one if isinstance(one, tuple) else (one, 0) for one in listed]
    villages = tuple(
        (str(name), WEEKS.read_whole(f"the wait of {name}", wait)) for name, wait in pairs
    )
    if not villages or len({name_key(name) for name, _ in villages}) < len(villages):
        raise InputError("villages must list one or more names, each once.")
    return villages


def _require_distinct(surveys: Sequence[tuple[int, Survey]]) -> None:
    """A name stands for one series of results."""
    named: dict[str, Survey] = {}
    made = set()
    for week, survey in surveys:
        first = named.setdefault(survey.name, survey)
        if (week, survey.name) in made or (first.test, first.cohort) != (
            survey.test,
            survey.cohort,
        ):
            raise InputError(f"two surveys are named {survey.name!r}. Give each its own name.")
        made.add((week, survey.name))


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


def _round_weeks(start: Any, interval: Any, rounds: Any, weeks: Any, acts: bool) -> tuple[int, ...]:
    if weeks is not None:
        if (start, interval, rounds) != (None, None, None):
            raise InputError("give either weeks, or start, interval and rounds, but not both.")
        listed = [_week("each of weeks", week, acts) for week in _listed("weeks", weeks)]
        if not listed or len(set(listed)) < len(listed):
            raise InputError("weeks must list one or more weeks, each once.")
        return tuple(sorted(listed))
    if rounds is None and interval is not None:
        raise InputError("interval is given without rounds. Say how many rounds there are.")
    count = _ROUNDS.read_whole("rounds", 1 if rounds is None else rounds)
    if count > 1 and interval is None:
        raise InputError(f"{count} rounds need an interval, in weeks.")
    step = SOME_WEEKS.read_whole("interval", 1 if interval is None else interval)
    first = _week("start", 1 if start is None else start, acts)
    if first + (count - 1) * step > MOST_WEEKS:
        raise InputError(f"the last round would fall after week {MOST_WEEKS:,}. Use fewer rounds.")
    return tuple(range(first, first + count * step, step))


def _week(name: str, value: object, acts: bool) -> int:
    if not acts:
        return WEEKS.read_whole(name, value)
    if value == 0:
        raise InputError(f"{name} must be at least 1: week 0 is the state before any intervention.")
    return SOME_WEEKS.read_whole(name, value)
