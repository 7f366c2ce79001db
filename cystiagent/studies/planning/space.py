"""The strategies to try, and what the user assumes about them."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from cystiagent.checks.limits import MOST_STRATEGIES, SOME_WEEKS
from cystiagent.checks.names import known_keys, known_name, plain_name
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.checks.work import require_few_rounds
from cystiagent.errors import InputError, located
from cystiagent.formats.toml import read_toml
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import Action, Intervention, Scenario
from cystiagent.model.scenario.files import action_from_dict
from cystiagent.model.scenario.schedule import RADIUS
from cystiagent.studies.planning.prices import Prices, check_prices

SpaceSource = str | os.PathLike[str] | Mapping[str, Any] | None

_DEFAULT = Path(__file__).with_name("default-space.toml")
# A programme is judged this long after its last round, so that none gains by the timing of that.
SETTLING_WEEKS = 26
_YEARS = Bounds(1, 50, whole=True)
_MOST_COMBINATIONS = 2 * MOST_STRATEGIES  # some do nothing, or are in two families
_TOO_MANY = f"it has more than {MOST_STRATEGIES:,} strategies. Shorten its lists."
_KEYS = ("years_after", "discount_rate", "never_people", "never_pig_owners", "family", "costs")
# Each choice's actions, its part of a strategy's name, and its description.
_PEOPLE = {
    "none": ((), "", ""),
    "treat": (("treat_people",), "nic", "treat people"),
    "screen": (("screen_people",), "stool", "screen people"),
}
_PIGS = {
    "none": ((), "", ""),
    "treat": (("treat_pigs",), "oxf", "treat pigs"),
    "vaccinate": (("vaccinate_pigs",), "vac", "vaccinate pigs"),
    "treat+vaccinate": (("vaccinate_pigs", "treat_pigs"), "oxf-vac", "treat and vaccinate pigs"),
}
_SETTINGS = ("inspect_tongues", "treat_people", "screen_people", "treat_pigs", "vaccinate_pigs")
_FAMILY_KEYS = ("name", "target", "radius", "people", "pigs", "interval", "years", *_SETTINGS)


@dataclass(frozen=True)
class Strategy:
    scenario: Scenario
    choices: Mapping[str, Any]  # delivery, radius, people, pigs, interval and years
    end_week: int
    doses: int = 1  # of niclosamide, for each person treated


@dataclass(frozen=True)
class Space:
    """The first strategy is to do nothing."""

    strategies: list[Strategy]
    years_after: int
    discount_rate: float
    prices: Prices | None
    table: dict[str, Any]  # as given, with the defaults filled in

    @property
    def weeks(self) -> int:
        """All strategies are compared over the longest programme and its follow-up."""
        years = math.ceil(self.strategies[0].end_week / WEEKS_PER_YEAR) + self.years_after
        return years * WEEKS_PER_YEAR


def load_space(source: SpaceSource) -> Space:
    """What the file or dictionary leaves out is taken from the default space."""
    is_file = isinstance(source, str | os.PathLike)
    given: Any = read_toml(Path(str(source))) if is_file else source or {}
    with located(source if is_file else "the space"):
        table = read_toml(_DEFAULT) | known_keys(given, _KEYS, "key")
        never = {key: table.get(key, 0) for key in ("never_people", "never_pig_owners")}
        families = table["family"] if isinstance(table["family"], list) else [table["family"]]
        found: dict[str, Strategy] = {}
        for number, family in enumerate(_read_families(families), start=1):
            with located(f"family {number}"):
                for choices in family.choices:
                    strategy = _strategy(family.label, choices, family.actions, never)
                    if found.setdefault(strategy.scenario.name, strategy) != strategy:
                        raise InputError(
                            f"{strategy.scenario.name} is in an earlier family too, with other "
                            "settings. Give one of them a name."
                        )
        if not 0 < len(found) <= MOST_STRATEGIES:
            raise InputError(
                f"it has {len(found):,} strategies, and needs 1 to {MOST_STRATEGIES:,}."
            )
        longest = max(strategy.end_week for strategy in found.values())
        nothing = Strategy(Scenario("none", description="No intervention"), {}, longest)
        with located("[costs]"):
            scenarios = [strategy.scenario for strategy in found.values()]
            prices = check_prices(table["costs"], scenarios) if "costs" in table else None
        years_after = _YEARS.read_whole("years_after", table["years_after"])
        discount_rate = SHARE.read("discount_rate", table["discount_rate"])
        return Space(
            [nothing, *found.values()],
            years_after,
            discount_rate,
            prices,
            table | {"years_after": years_after, "discount_rate": discount_rate},
        )


@dataclass(frozen=True)
class _Family:
    label: str
    actions: dict[str, Action]
    choices: list[dict[str, Any]]  # of each strategy


def _read_families(tables: Sequence[Any]) -> list[_Family]:
    """Their size is checked before any strategy is built, which takes time for each round."""
    families, strategies, rounds = [], 0, 0
    for number, table in enumerate(tables, start=1):
        with located(f"family {number}"):
            families.append(_family(known_keys(table, _FAMILY_KEYS, "key")))
        strategies += max(1, len(families[-1].choices))
        if strategies > _MOST_COMBINATIONS:
            raise InputError(_TOO_MANY)
        rounds += sum(len(_round_weeks(choices)) for choices in families[-1].choices)
        require_few_rounds(rounds, "Try fewer strategies, longer intervals or fewer years.")
    return families


def _round_weeks(choices: Mapping[str, Any]) -> range:
    return range(1, choices["years"] * WEEKS_PER_YEAR + 1, choices["interval"])


def _family(table: dict[str, Any]) -> _Family:
    target = known_name(table.get("target", "village"), ("village", "mass", "rings"), "target")
    rings = target == "rings"
    if not rings and (misplaced := {"radius", "inspect_tongues"} & set(table)):
        raise InputError(f'{misplaced.pop()} applies only to target = "rings".')
    usual = next(
        one for one in read_toml(_DEFAULT)["family"] if (one["target"] == "rings") == rings
    )
    label = plain_name(table.get("name", ""))
    if not re.fullmatch(r"[a-z0-9_]{0,30}", label):
        raise InputError("its name goes into file names, so use up to 30 plain letters and digits.")
    actions = {name: _assumed(name, table.get(name, {}), usual.get(name, {})) for name in _SETTINGS}
    lists: dict[str, list[Any]] = {
        "radius": [RADIUS.read("radius", one) for one in _listed(table, "radius", 100)]
        if rings
        else [None],
        "people": [
            known_name(one, _PEOPLE, "choice for people")
            for one in _listed(table, "people", "none")
        ],
        "pigs": [
            known_name(one, _PIGS, "choice for pigs") for one in _listed(table, "pigs", "none")
        ],
        "interval": [SOME_WEEKS.read_whole("interval", one) for one in _listed(table, "interval")],
        "years": [_YEARS.read_whole("years", one) for one in _listed(table, "years")],
    }
    if math.prod(map(len, lists.values())) > _MOST_COMBINATIONS:
        raise InputError(_TOO_MANY)
    every = (
        {"delivery": "rings" if rings else "village", **dict(zip(lists, combination, strict=True))}
        for combination in product(*lists.values())
    )
    return _Family(
        label, actions, [one for one in every if {one["people"], one["pigs"]} != {"none"}]
    )


def _strategy(
    label: str, choices: dict[str, Any], actions: Mapping[str, Action], never: Mapping[str, Any]
) -> Strategy:
    radius, interval, years = choices["radius"], choices["interval"], choices["years"]
    parts = [part for part in (_PEOPLE[choices["people"]], _PIGS[choices["pigs"]]) if part[0]]
    names = [name for part in parts for name in part[0]] + ["inspect_tongues"] * (
        radius is not None
    )
    rounds = Intervention(
        [actions[name] for name in names],
        weeks=_round_weeks(choices),
        target=choices["delivery"],
        radius=radius,
    )
    where = "mass" if radius is None else f"ring{radius:g}"
    name = "-".join(
        [*filter(None, [label]), where, *(part[1] for part in parts), f"{interval}w", f"{years}y"]
    )
    place = "In the whole village" if radius is None else f"In rings of {radius:g} m"
    description = (
        f"{place}, {' and '.join(part[2] for part in parts)} every {interval} weeks "
        f"for {years} year{'s' * (years > 1)}" + f" ({label})" * bool(label)
    )
    doses = actions["treat_people"].settings()["doses"] if choices["people"] == "treat" else 1
    return Strategy(
        Scenario(name, [rounds], description, **never),
        choices,
        rounds.weeks[-1] + SETTLING_WEEKS,
        doses,
    )


def _assumed(name: str, table: Any, usual: Mapping[str, Any]) -> Action:
    if isinstance(table, Mapping) and any(isinstance(value, list) for value in table.values()):
        raise InputError(
            f"the settings of {name} are your assumptions, and are not searched. Give one value "
            "each."
        )
    action = action_from_dict(name, table)
    given = set(map(plain_name, table)) if isinstance(table, Mapping) else set()
    return replace(action, **{key: value for key, value in usual.items() if key not in given})


def _listed(table: Mapping[str, Any], key: str, default: Any = None) -> list[Any]:
    values = table.get(key, default)
    if values is None or values == []:
        raise InputError(f"{key} needs one or more values, in square brackets.")
    return list(values) if isinstance(values, list | tuple) else [values]
