"""Interventions and scenarios, checked when they are made."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cystiagent.checks.arguments import checked_methods
from cystiagent.checks.limits import MOST_WEEKS, SOME_WEEKS, WEEKS
from cystiagent.checks.names import CheckedKeywords, chosen_name, known_name
from cystiagent.checks.numbers import SHARE, Bounds, truth
from cystiagent.errors import InputError, at_fault, located, must_be, refusal_of
from cystiagent.formats.sheet import name_key
from cystiagent.messages import either, said, stored
from cystiagent.model.display import counted, one_line
from cystiagent.model.scenario.actions import Action, InspectMeat, InspectTongues, RemovePigs
from cystiagent.model.scenario.survey import Survey

RADIUS = Bounds(0, 100_000)  # metres
NEVER_SHARES = ("never_people", "never_pig_owners")
_ROUNDS = Bounds(1, MOST_WEEKS, whole=True)
_TARGETS = ("village", "households", "rings")
_USUAL_RADIUS = 100.0
_EMPTY = stored(
    "note.scenario-empty", "Scenario {name!r} has no intervention, so it is the same as 'none'."
)
_CUT_SHORT = stored(
    "note.scenario-cut-short",
    "Scenario {name!r} runs to week {last}, but the simulation ends in week {weeks}. Its later "
    "rounds are left out.",
)
_IDLE = stored(
    "note.action-idle", "In scenario {name!r}, {kind} does nothing. Set its {settings!s}."
)


@checked_methods
@dataclass(frozen=True, init=False)
class Intervention(CheckedKeywords):
    """Actions, a target and a schedule. Times are weeks, or text such as "3 months".

    Parameters
    ----------
    actions : list of actions
        Performed in order, such as [TreatPeople(), TreatPigs()]. Several surveys may follow each
        other, and on their own they may be made in week 0.
    start, interval, rounds : int
        There are `rounds` rounds (1) from week `start` (1), one every `interval` weeks.
    weeks : list of int
        The weeks of the rounds, in place of those three.
    target : {"village", "households", "rings"}
        Who gets it. Rings are drawn around tongue-positive pigs.
    households : list of str
        Their ids, for the target "households".
    radius : float
        Of the rings, in metres (100).
    delay : int
        The weeks from the beginning of a round to its actions.
    together : bool
        Whether a person or pig takes part in all actions of a round or in none, as on one visit.
    villages : list of str, or dict
        In a district, the names of those that get it, or for each name the weeks by which it
        starts later.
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
            raise InputError(
                "an intervention needs one or more actions, such as treat_people.", field="actions"
            )
        # Surveys that follow each other count as one.
        kinds = [
            action.kind
            for earlier, action in zip([None, *given], given, strict=False)
            if not (isinstance(earlier, Survey) and isinstance(action, Survey))
        ]
        if len(set(kinds)) < len(kinds):
            raise InputError(
                "an action is listed twice. Give it a second intervention instead.", field="actions"
            )
        ids = () if households is None else tuple(map(str, _listed("households", households)))
        target = _check_target(target, households is not None, ids, radius)
        wide = [action.kind for action in given if action.whole_village]
        if target != "village" and wide:
            raise InputError(
                "{kind} is for the whole village. Give it its own intervention.",
                field="target",
                kind=wide[0],
            )
        inspections = [action for action in given if isinstance(action, InspectTongues)]
        if target == "rings" or any(isinstance(action, RemovePigs) for action in given):
            inspections.append(InspectTongues())
        if target == "rings":
            radius = _USUAL_RADIUS if radius is None else RADIUS.read("radius", radius)
        vars(self).update(
            actions=(
                *inspections[:1],
                *(action for action in given if not isinstance(action, InspectTongues)),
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

    @property
    def _only_lasts(self) -> bool:
        return all(action.lasting or isinstance(action, Survey) for action in self.actions)


@checked_methods
@dataclass(frozen=True)
class Scenario(CheckedKeywords):
    """A named strategy.

    Parameters
    ----------
    name : str
        As tables and charts show it. "none" is kept for no intervention.
    interventions : list of Intervention
        What is done, and when.
    description : str
        One line for the report.
    never_people, never_pig_owners : float
        The shares of people and of pig owners who never take part.
    """

    name: str
    interventions: Sequence[Intervention] = ()
    description: str = ""
    never_people: float = 0.0
    never_pig_owners: float = 0.0

    def __post_init__(self) -> None:
        name = chosen_name(said("a scenario's name"), self.name, required=True)
        if not isinstance(self.description, str):
            raise must_be("description", said("text"), repr(self.description))
        vars(self).update(
            name=name,
            interventions=_listed("interventions", self.interventions),
            never_people=SHARE.read("never_people", self.never_people),
            never_pig_owners=SHARE.read("never_pig_owners", self.never_pig_owners),
        )
        for intervention in self.interventions:
            if not isinstance(intervention, Intervention):
                raise InputError(
                    "expected an Intervention, but found {intervention!r}.",
                    field="interventions",
                    intervention=intervention,
                )
        for action in self._actions():
            self.never_takers(action)
        if not any(intervention.villages for intervention in self.interventions):
            _require_distinct(self.surveys())

    def __repr__(self) -> str:
        kinds = dict.fromkeys(action.kind for action in self._actions())
        what = self.description or ", ".join(kinds)
        return one_line(f"Scenario {self.name}" + (f": {what}" if what else ""))

    def _actions(self) -> list[Action]:
        return [action for intervention in self.interventions for action in intervention.actions]

    def surveys(self) -> list[tuple[int, Survey]]:
        """Each survey that is made, with its week."""
        return [
            (week + intervention.delay, action)
            for intervention in self.interventions
            for action in intervention.actions
            if isinstance(action, Survey)
            for week in intervention.weeks
        ]

    @property
    def programme(self) -> list[Intervention]:
        """The interventions that do more than survey."""
        return [part for part in self.interventions if not part.only_surveys]

    def by_village(self, names: Sequence[str]) -> list["Scenario"]:
        """What each of a district's villages gets.

        Parameters
        ----------
        names : list of str
            The villages' names.
        """
        place = said("scenario {name!r}", name=self.name)
        known = {name_key(name): name for name in names}
        parts: dict[str, list[Intervention]] = {name: [] for name in names}
        for intervention in self.interventions:
            for given, later in intervention.villages or ((name, 0) for name in names):
                with located(place):
                    name = known.get(name_key(given)) or known_name(given, names, "village")
                weeks = tuple(week + later for week in intervention.weeks)
                parts[name].append(
                    replace(intervention, weeks=weeks, villages=None)
                    if intervention.villages
                    else intervention
                )
        return [replace(self, interventions=parts[name]) for name in names]

    def never_takers(self, action: Action) -> float:
        """The share that never takes part in this action. It must leave room for the others.

        Parameters
        ----------
        action : action
            Such as TreatPeople().
        """
        if not action.asks:
            return 0.0
        setting = f"never_{action.asks}"
        never: float = getattr(self, setting)
        participation = action.settings()["participation"]
        if participation > 1 - never + 1e-9:
            raise InputError(
                "{kind} cannot reach a participation of {participation:g} when "
                "{setting} is {never:g}. Together they must not exceed 1.",
                field=setting,
                kind=action.kind,
                participation=participation,
                setting=setting,
                never=never,
            )
        return never

    def action_weeks(self) -> list[int]:
        """The weeks in which actions other than surveys are performed."""
        return sorted({week + part.delay for part in self.programme for week in part.weeks})

    def notes(self, weeks: int) -> list[str]:
        """What in this scenario will have no effect.

        Parameters
        ----------
        weeks : int
            The length of the simulation.
        """
        weeks = WEEKS.read_whole("weeks", weeks) if isinstance(weeks, str) else weeks
        notes: list[str] = []
        if not self.interventions and self.name != "none":
            notes.append(_EMPTY.format(name=self.name))
        surveyed = [week for week, _ in self.surveys()]
        if (last := max([*self.action_weeks(), *surveyed], default=0)) > weeks:
            notes.append(_CUT_SHORT.format(name=self.name, last=last, weeks=weeks))
        for action in dict.fromkeys(self._actions()):
            if action.idle() and not (isinstance(action, InspectMeat) and self._inspects_meat()):
                settings = either(list(action.settings()))
                notes.append(_IDLE.format(name=self.name, kind=action.kind, settings=settings))
        return notes

    def _inspects_meat(self) -> bool:
        """If so, a share of 0 is there to end it."""
        return any(isinstance(action, InspectMeat) and action.share for action in self._actions())

    def last_round(self, until: int) -> int | None:
        """The last week of actions. Lasting ones count only if there is no other.

        Parameters
        ----------
        until : int
            The last week that counts.
        """
        until = WEEKS.read_whole("until", until) if isinstance(until, str) else until
        rounds = [
            (not intervention._only_lasts, week + intervention.delay)
            for intervention in self.programme
            for week in intervention.weeks
            if week + intervention.delay <= until
        ]
        return max(rounds)[1] if rounds else None


def _villages(given: Any) -> tuple[tuple[str, int], ...] | None:
    if given is None:
        return None
    listed = given.items() if isinstance(given, Mapping) else _listed("villages", given)
    pairs = [item if isinstance(item, tuple) else (item, 0) for item in listed]
    with at_fault("villages"):
        villages = tuple(
            (str(name), WEEKS.read_whole(said("the wait of {name}", name=name), wait))
            for name, wait in pairs
        )
    if not villages or len({name_key(name) for name, _ in villages}) < len(villages):
        raise InputError("villages must list one or more names, each once.", field="villages")
    return villages


def _require_distinct(surveys: Sequence[tuple[int, Survey]]) -> None:
    """A name stands for one series of results."""
    named: dict[str, Survey] = {}
    made = set()
    for week, survey in surveys:
        first = named.setdefault(survey.name, survey)
        same_series = first.test == survey.test and first.cohort == survey.cohort
        if (week, survey.name) in made or not same_series:
            raise InputError(
                "two surveys are named {name!r}. Give each its own name.", name=survey.name
            )
        made.add((week, survey.name))


def _listed(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise must_be(name, said("a list, in square brackets"), repr(values))
    return tuple(values)


def _check_target(target: str | None, listed: bool, ids: Sequence[str], radius: object) -> str:
    if target is None:
        target = "households" if listed else "village"
    target = known_name(target, _TARGETS, "target")
    if target == "households" and not ids:
        raise InputError(
            'target = "households" needs their ids, as in households = [3, 17].', field="households"
        )
    if target != "households" and listed:
        raise InputError(
            'households are listed, but the target is "{target}". Drop one of them.',
            field="households",
            target=target,
        )
    if target != "rings" and radius is not None:
        raise InputError(
            'radius applies only to rings. Add target = "rings", or drop it.', field="radius"
        )
    return target


def _round_weeks(start: Any, interval: Any, rounds: Any, weeks: Any, acts: bool) -> tuple[int, ...]:
    if weeks is not None:
        if (start, interval, rounds) != (None, None, None):
            raise InputError(
                "give either weeks, or start, interval and rounds, but not both.", field="weeks"
            )
        with at_fault("weeks"):
            listed = [_week(said("each of weeks"), week, acts) for week in _listed("weeks", weeks)]
        if not listed or len(set(listed)) < len(listed):
            raise InputError("weeks must list one or more weeks, each once.", field="weeks")
        return tuple(sorted(listed))
    if rounds is None and interval is not None:
        raise InputError(
            "interval is given without rounds. Say how many rounds there are.", field="rounds"
        )
    count = _ROUNDS.read_whole("rounds", 1 if rounds is None else rounds)
    if count > 1 and interval is None:
        raise InputError(
            "{count} rounds need an interval, in weeks.", field="interval", count=count
        )
    step = SOME_WEEKS.read_whole("interval", 1 if interval is None else interval)
    first = _week("start", 1 if start is None else start, acts)
    if first + (count - 1) * step > MOST_WEEKS:
        raise InputError(
            "the last round would fall after week {most:,}. Use fewer rounds.",
            field="rounds",
            most=MOST_WEEKS,
        )
    return tuple(range(first, first + count * step, step))


def _week(name: str, value: object, acts: bool) -> int:
    if not acts:
        return WEEKS.read_whole(name, value)
    if value == 0:
        raise refusal_of(
            name, "{name} must be at least 1: week 0 is the state before any intervention."
        )
    return SOME_WEEKS.read_whole(name, value)
