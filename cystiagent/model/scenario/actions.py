"""The actions that a field team can take, with their default settings."""

from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar

from cystiagent.checks.limits import WEEKS
from cystiagent.checks.names import CheckedKeywords
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.model.parameters import DEFAULTS

_NOT_SHARES = {"min_age": WEEKS, "protection": WEEKS, "doses": Bounds(1, 2, whole=True)}
_NICLOSAMIDE_EFFICACY = {1: 0.77, 2: 0.87}  # by doses


class FromBiology(float):
    """A setting that is left to the biology. It reads as the paper's value."""

    WORD = "biology"  # in a file


@dataclass(frozen=True, kw_only=True)
class Action(CheckedKeywords):
    """Settings are shares between 0 and 1, but for ages and durations, which are in weeks."""

    kind: ClassVar[str]  # its table in a scenario file
    asks: ClassVar[str] = ""  # whose consent it needs: "people", "pig_owners" or nobody's

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if isinstance(setting.default, FromBiology) and _left_to_biology(value):
                object.__setattr__(self, setting.name, setting.default)
            elif value is not None or setting.default is not None:
                bounds = _NOT_SHARES.get(setting.name, SHARE)
                object.__setattr__(self, setting.name, bounds.read(setting.name, value))

    def settings(self) -> dict[str, Any]:
        return asdict(self)

    def to_dict(self) -> dict[str, Any]:
        """The settings as a file holds them."""
        return {
            name: FromBiology.WORD if isinstance(value, FromBiology) else value
            for name, value in self.settings().items()
            if value is not None
        }


def _left_to_biology(value: object) -> bool:
    return isinstance(value, FromBiology) or (isinstance(value, str) and value == FromBiology.WORD)


@dataclass(frozen=True, kw_only=True)
class InspectTongues(Action):
    """Finds heavily infected pigs with `sensitivity`, and any other with `false_positive`.

    Unless they are given, they are the biology's `tongue_` parameters.
    """

    kind = name = "inspect_tongues"
    asks = "pig_owners"
    participation: float = 0.72
    sensitivity: float = FromBiology(DEFAULTS["tongue_heavy"])
    false_positive: float = FromBiology(DEFAULTS["tongue_uninfected"])
    min_age: int = 10


@dataclass(frozen=True, kw_only=True)
class TreatPeople(Action):
    """Niclosamide. Unless given, the efficacy is 0.77 for one dose and 0.87 for two."""

    kind = name = "treat_people"
    asks = "people"
    participation: float = 0.75
    doses: int = 1
    efficacy: float | None = None

    def settings(self) -> dict[str, Any]:
        usual = _NICLOSAMIDE_EFFICACY[self.doses]
        return asdict(self) | {"efficacy": usual if self.efficacy is None else self.efficacy}


@dataclass(frozen=True, kw_only=True)
class ScreenPeople(Action):
    """A stool test that finds mature worms, and treatment of the positives who take it up."""

    kind = name = "screen_people"
    asks = "people"
    participation: float = 0.75
    sensitivity: float = 0.964
    uptake: float = 0.918
    efficacy: float = 0.933


@dataclass(frozen=True, kw_only=True)
class TreatPigs(Action):
    """Oxfendazole. A cured pig cannot be infected for the next `protection` weeks."""

    kind = name = "treat_pigs"
    asks = "pig_owners"
    participation: float = 0.60
    efficacy: float = 1.0
    min_age: int = 10
    protection: int = 17


@dataclass(frozen=True, kw_only=True)
class VaccinatePigs(Action):
    """One dose of TSOL18. A pig's second dose protects it for life, and cures nothing."""

    kind = name = "vaccinate_pigs"
    asks = "pig_owners"
    participation: float = 0.70
    efficacy: float = 0.99
    min_age: int = 10


@dataclass(frozen=True, kw_only=True)
class RemovePigs(Action):
    """Replaces a share of the tongue-positive pigs by newborns. Nobody eats them."""

    kind = name = "remove_pigs"
    share: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Latrines(Action):
    """Raises the share of households with a latrine, then that of owners who always use it."""

    kind = name = "latrines"
    ownership: float = 0.0
    use: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Corrals(Action):
    """Raises the share of pig owners with a corral, then that of those who always use it."""

    kind = name = "corrals"
    ownership: float = 0.0
    use: float = 0.0
