"""What the user asks of the search."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cystiagent import defaults
from cystiagent.checks.names import known_name, plain_name
from cystiagent.checks.numbers import MONEY, SHARE
from cystiagent.errors import InputError, at_fault
from cystiagent.locale.language import mark, tr
from cystiagent.model.measures import MEASURES

# What a plan can choose by: the measures, and the DALYs of the cases.
EFFECTS = {name: one.words for name, one in MEASURES.items()} | {"epilepsy_dalys": mark("DALYs")}
AVERTED = {name: one.averted for name, one in MEASURES.items()}
AVERTED["epilepsy_dalys"] = mark("DALYs averted")
_SHORT_EFFECTS = {
    "cases": "epilepsy_cases",
    "epilepsy": "epilepsy_cases",
    "dalys": "epilepsy_dalys",
}
_ELIMINATIONS = {
    "elimination": mark("eliminates transmission by the end of the programme"),
    "lasting_elimination": mark("keeps transmission eliminated to the end of follow-up"),
}
_PREVALENCES = {
    "taeniasis": mark("brings taeniasis to {level:g}% or less by the end of the programme"),
    "pig_cysticercosis": mark(
        "brings pig cysticercosis to {level:g}% or less by the end of the programme"
    ),
}


@dataclass(frozen=True)
class Goal:
    """`target` is a kind of elimination, or a prevalence that must end at `level` or below."""

    effect: str = "carrier_years"
    budget: float | None = None
    target: str | None = None
    level: float | None = None
    probability: float = defaults.PROBABILITY

    @classmethod
    def checked(cls, effect: str, budget: Any, target: Any, probability: Any) -> "Goal":
        level = None
        if isinstance(target, Mapping) and len(target) == 1:
            target = "{}={}".format(*next(iter(target.items())))
        if target is not None:
            name, equals, value = str(target).partition("=")
            target = known_name(name, (*_ELIMINATIONS, *_PREVALENCES), "target")
            if bool(equals) != (target in _PREVALENCES):
                raise InputError(
                    "a target is elimination, lasting-elimination, or as in taeniasis=0.5%.",
                    field="target",
                )
            with at_fault("target"):
                level = SHARE.read(target, value) if equals else None
        return cls(
            known_name(_SHORT_EFFECTS.get(plain_name(effect), effect), EFFECTS, "effect"),
            None if budget is None else MONEY.read("budget", budget),
            target,
            level,
            SHARE.read("probability", probability),
        )

    def is_reached(self, figures: Mapping[str, Any], end: str, later: str) -> Any:
        """In each run. The programme ends at the moment `end`, and its follow-up `later`."""
        if self.level is not None:
            return figures[f"{self.target}_{end}"] <= self.level
        return figures[f"eliminated_{end if self.target == 'elimination' else later}"] == 1

    @property
    def in_words(self) -> str:
        """What a strategy that reaches the target does."""
        if self.level is None:
            return tr(_ELIMINATIONS[str(self.target)])
        return tr(_PREVALENCES[str(self.target)], level=100 * self.level)
