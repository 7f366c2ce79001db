"""A family of strategies: every combination of the lists in one [[family]] table."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from cystiagent.checks.limits import MOST_STRATEGIES, SOME_WEEKS
from cystiagent.checks.names import known_keys, known_name, plain_name
from cystiagent.checks.numbers import SHARE, WEEKS_PER_YEAR, Bounds, truth
from cystiagent.errors import InputError
from cystiagent.formats.sheet import without_accents
from cystiagent.formats.wording import capital, in_words
from cystiagent.messages import nstored, said, stored
from cystiagent.model.scenario import (
    Action,
    Corrals,
    InspectMeat,
    Intervention,
    Latrines,
    Scenario,
    TreatPeople,
)
from cystiagent.model.scenario.files import action_from_dict
from cystiagent.model.scenario.schedule import RADIUS

# A programme is judged this long after its last round, so that none gains by the timing of that.
SETTLING_WEEKS = 26
YEARS = Bounds(1, 50, whole=True)
MOST_COMBINATIONS = 2 * MOST_STRATEGIES  # some do nothing, or are in two families
TOO_MANY = said("it has more than {most:,} strategies. Shorten its lists.", most=MOST_STRATEGIES)


class _Part(NamedTuple):
    """What one choice adds to a strategy's actions, its name and its description."""

    actions: tuple[str, ...] = ()
    name: str = ""
    words: str = ""


_PEOPLE = {
    "none": _Part(),
    "treat": _Part(("treat_people",), "nic", stored("measure.treat-people", "treat people")),
    "screen": _Part(("screen_people",), "stool", stored("measure.screen-people", "screen people")),
}
_OTHER_DRUGS = {
    "praziquantel": ("pzq", stored("measure.praziquantel", "treat people with praziquantel")),
    "albendazole": ("alb", stored("measure.albendazole", "treat people with albendazole")),
}
_PIGS = {
    "none": _Part(),
    "treat": _Part(("treat_pigs",), "oxf", stored("measure.treat-pigs", "treat pigs")),
    "vaccinate": _Part(
        ("vaccinate_pigs",), "vac", stored("measure.vaccinate-pigs", "vaccinate pigs")
    ),
    "treat+vaccinate": _Part(
        ("vaccinate_pigs", "treat_pigs"),
        "oxf-vac",
        stored("measure.treat-and-vaccinate", "treat and vaccinate pigs"),
    ),
}
_REMOVAL = _Part(
    ("remove_pigs",), "rem", stored("measure.remove-pigs", "remove tongue-positive pigs")
)
# Measures that start in week 1 and last: the action for a share, the name and the description.
_LASTING: dict[str, tuple[Any, str, str]] = {
    "latrines": (
        lambda share: Latrines(ownership=share, use=share),
        "lat",
        stored("lasting.latrines", "latrines at {share:g}%"),
    ),
    "corrals": (
        lambda share: Corrals(ownership=share, use=share),
        "cor",
        stored("lasting.corrals", "corrals at {share:g}%"),
    ),
    "meat_inspection": (
        lambda share: InspectMeat(share=share),
        "meat",
        stored("lasting.meat-inspection", "meat inspection at {share:g}%"),
    ),
}
_SETTINGS = (
    *("inspect_tongues", "treat_people", "screen_people"),
    *("treat_pigs", "vaccinate_pigs", "remove_pigs"),
)
CHOICES = ("delivery", "radius", "people", "pigs", "interval", "years", "drug", "remove", *_LASTING)
_KEYS = ("name", "target", "together", *CHOICES[1:], *_SETTINGS)
_WITH_LASTING = stored("strategy.with-lasting", "{strategy!s}; {lasting!s}")
_WITH_LABEL = stored("strategy.with-label", "{strategy!s} ({label})")
_REMOVED = {"share": 0.95}  # of the pigs that are found


@dataclass(frozen=True)
class Strategy:
    scenario: Scenario
    choices: Mapping[str, Any]  # by CHOICES
    end_week: int

    @property
    def changes_parameters(self) -> bool:
        parts = self.scenario.interventions
        return any(action.kind == "change" for part in parts for action in part.actions)


@dataclass(frozen=True)
class Family:
    label: str
    actions: dict[str, Action]
    together: bool
    choices: list[dict[str, Any]]  # of each strategy

    def strategy(self, choices: dict[str, Any], never: Mapping[str, Any]) -> Strategy:
        interventions, name, words = [], [self.label], []
        end_week = choices["years"] * WEEKS_PER_YEAR
        if parts := _parts(choices):
            radius, interval, years = choices["radius"], choices["interval"], choices["years"]
            interventions.append(self._rounds(choices, parts))
            end_week = interventions[0].weeks[-1] + SETTLING_WEEKS
            where = "mass" if radius is None else f"ring{radius:g}"
            name += [where, *(part.name for part in parts), f"{interval}w", f"{years}y"]
            words.append(_rounds_in_words(radius, parts, interval, years))
        for key, (action, short, what) in _LASTING.items():
            if share := choices[key]:
                interventions.append(Intervention([action(share)]))
                name.append(f"{short}{100 * share:g}")
                words.append(what.format(share=100 * share))
        description = words[0]
        for lasting in words[1:]:
            description = _WITH_LASTING.format(strategy=description, lasting=lasting)
        if self.label:
            description = _WITH_LABEL.format(strategy=description, label=self.label)
        scenario = Scenario(
            "-".join(filter(None, name)), interventions, capital(description), **never
        )
        return Strategy(scenario, choices, end_week)

    def _rounds(self, choices: Mapping[str, Any], parts: list[_Part]) -> Intervention:
        actions = dict(self.actions)
        if choices["drug"]:
            actions["treat_people"] = _with_drug(actions["treat_people"], choices["drug"])
        names = [name for part in parts for name in part.actions]
        if choices["radius"] is not None or choices["remove"]:
            names.append("inspect_tongues")
        return Intervention(
            [actions[name] for name in names],
            weeks=round_weeks(choices),
            target=choices["delivery"],
            radius=choices["radius"],
            together=self.together,
        )


def _rounds_in_words(radius: float | None, parts: list[_Part], interval: int, years: int) -> str:
    rounds = {"each_measure": in_words([part.words for part in parts]), "interval": interval}
    if radius is None:
        return nstored(
            "strategy.whole-village",
            "In the whole village, {each_measure!s} every {interval:g} weeks for {n} year",
            "In the whole village, {each_measure!s} every {interval:g} weeks for {n} years",
            years,
            **rounds,
        )
    return nstored(
        "strategy.rings",
        "In rings of {radius:g} m, {each_measure!s} every {interval:g} weeks for {n} year",
        "In rings of {radius:g} m, {each_measure!s} every {interval:g} weeks for {n} years",
        years,
        radius=radius,
        **rounds,
    )


def round_weeks(choices: Mapping[str, Any]) -> range:
    if choices["interval"] is None:
        return range(0)
    return range(1, choices["years"] * WEEKS_PER_YEAR + 1, choices["interval"])


def read_family(given: Any, usual_families: list[Any], rings_remove: bool) -> Family:
    """Settings that it leaves out are those of the usual family of its target."""
    table = known_keys(given, _KEYS, "key")
    target = known_name(table.get("target", "village"), ("village", "mass", "rings"), "target")
    rings = target == "rings"
    label = without_accents(plain_name(table.get("name", "")))
    if not re.fullmatch(r"[a-z0-9_]{0,30}", label):
        raise InputError("its name goes into file names, so use up to 30 plain letters and digits.")
    usual = next(one for one in usual_families if (one["target"] == "rings") == rings)
    usual = {"remove_pigs": _REMOVED, **usual}
    actions = {name: _assumed(name, table.get(name, {}), usual.get(name, {})) for name in _SETTINGS}
    lists = _lists(table, rings, rings and rings_remove, actions["treat_people"])
    if not rings and "radius" in table:
        raise InputError('radius applies only to target = "rings".', field="radius")
    if "inspect_tongues" in table and not (rings or any(lists["remove"])):
        raise InputError('inspect_tongues applies only to target = "rings", or with remove.')
    if math.prod(map(len, lists.values())) > MOST_COMBINATIONS:
        raise InputError(TOO_MANY)
    every = (dict(zip(lists, one, strict=True)) for one in product(*lists.values()))
    choices = [_relevant(one, max(lists["years"])) for one in every]
    useful = [one for one in choices if _parts(one) or any(one[key] for key in _LASTING)]
    return Family(label, actions, truth("together", table.get("together", False)), useful)


def _lists(
    table: Mapping[str, Any], rings: bool, removes: bool, treatment: Any
) -> dict[str, list[Any]]:
    def listed(key: str, read: Any, default: Any = None) -> list[Any]:
        values = table.get(key, default)
        if values is None or values == []:
            raise InputError(
                "{key} needs one or more values, in square brackets.", field=key, key=key
            )
        return [read(one) for one in (values if isinstance(values, list | tuple) else [values])]

    lists = {
        "delivery": ["rings" if rings else "village"],
        "radius": listed("radius", partial(RADIUS.read, "radius"), 100) if rings else [None],
        "people": listed(
            "people", lambda one: known_name(one, _PEOPLE, "choice for people"), "none"
        ),
        "pigs": listed("pigs", lambda one: known_name(one, _PIGS, "choice for pigs"), "none"),
        "drug": listed("drug", lambda one: TreatPeople(drug=one).drug, treatment.drug),
        "remove": listed("remove", partial(truth, "remove"), removes),
        **{key: listed(key, partial(SHARE.read, key), 0) for key in _LASTING},
    }
    if len(lists["drug"]) > 1 and treatment.efficacy is not None:
        raise InputError("one efficacy cannot hold for several drugs. Give each its own family.")
    has_rounds = {*lists["people"], *lists["pigs"]} != {"none"} or any(lists["remove"])
    return lists | {
        "interval": listed(
            "interval", partial(SOME_WEEKS.read_whole, "interval"), None if has_rounds else 1
        ),
        "years": listed("years", partial(YEARS.read_whole, "years"), None if has_rounds else 5),
    }


def _relevant(choices: dict[str, Any], longest: int) -> dict[str, Any]:
    """Choices that make no difference are blanked, so that equal strategies are equal."""
    if choices["people"] != "treat":
        choices["drug"] = None
    if choices["radius"] is not None and {choices["people"], choices["pigs"]} == {"none"}:
        choices["remove"] = False  # rings in which nothing is done
    if not _parts(choices):
        choices |= {"delivery": "village", "radius": None, "interval": None, "years": longest}
    return choices


def _parts(choices: Mapping[str, Any]) -> list[_Part]:
    people = _PEOPLE[choices["people"]]
    if (drug := choices["drug"]) in _OTHER_DRUGS:
        people = _Part(people.actions, *_OTHER_DRUGS[drug])
    parts = people, _REMOVAL if choices["remove"] else _Part(), _PIGS[choices["pigs"]]
    return [part for part in parts if part.actions]


def _with_drug(treatment: Any, drug: str) -> Action:
    if drug == treatment.drug:
        return treatment
    return TreatPeople(participation=treatment.participation, ages=treatment.ages, drug=drug)


def _assumed(name: str, table: Any, usual: Mapping[str, Any]) -> Action:
    given = (
        {plain_name(key): value for key, value in table.items()}
        if isinstance(table, Mapping)
        else {}
    )
    if any(isinstance(value, list) for key, value in given.items() if key != "ages"):
        raise InputError(
            "the settings of {name} are your assumptions, and are not searched. Give one value "
            "each.",
            field=name,
            name=name,
        )
    action = action_from_dict(name, table)
    unset = {key: value for key, value in usual.items() if key not in given}
    if isinstance(action, TreatPeople) and action.drug != "niclosamide":
        unset.pop("doses", None)
    return replace(action, **unset)
