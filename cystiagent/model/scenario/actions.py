"""The actions that a field team can take, with their default settings."""

from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar

from cystiagent.checks.limits import WEEKS
from cystiagent.checks.names import CheckedKeywords, known_name, plain_name
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.errors import InputError, at_fault
from cystiagent.locale.language import mark
from cystiagent.messages import said
from cystiagent.model.parameters import DEFAULTS

_NOT_SHARES = {
    **dict.fromkeys(("min_age", "protection"), WEEKS),
    "doses": Bounds(1, 2, whole=True),
    "mg_per_kg": Bounds(0.1, 100),
}
_YEARS_OF_AGE = Bounds(0, 120, whole=True)
DRUGS = ("niclosamide", "praziquantel", "albendazole")
_IN_SPANISH = dict(zip(("niclosamida", "prazicuantel", "albendazol"), DRUGS, strict=True))
_NICLOSAMIDE_EFFICACY = {1: 0.77, 2: 0.87}  # by doses
# Haby et al. 2020
_PRAZIQUANTEL_EFFICACY = {10: 0.995, 5: 0.89}  # by mg/kg
_ALBENDAZOLE_EFFICACY, _ALBENDAZOLE_DAYS = 0.964, 3


class FromBiology(float):
    """A setting that is left to the biology. It reads as the paper's value."""

    WORD = "biology"  # in a file


@dataclass(frozen=True, kw_only=True)
class Action(CheckedKeywords):
    """Most settings are shares. Durations and pigs' ages are in weeks, people's `ages` in years."""

    kind: ClassVar[str]  # its table in a scenario file
    words: ClassVar[str] = ""  # what a report calls it, unless it tells the settings instead
    instruction: ClassVar[str] = ""  # how a plan tells a team to do it
    units: ClassVar[tuple[str, ...]] = ()  # what it uses that has a price, besides a visit
    asks: ClassVar[str] = ""  # whose consent it needs: "people", "pig_owners" or nobody's
    whole_village: ClassVar[bool] = False  # it cannot be given to some households only
    lasting: ClassVar[str] = ""  # what must be kept up, if it goes on working and is not a round

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if isinstance(setting.default, FromBiology) and _left_to_biology(value):
                object.__setattr__(self, setting.name, setting.default)
            elif value is not None or setting.default is not None:
                with at_fault(setting.name):
                    object.__setattr__(self, setting.name, _read(setting.name, value))

    def settings(self) -> dict[str, Any]:
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}

    def idle(self) -> bool:
        """Whether it is set to do nothing."""
        return not any(self.settings().values())

    def to_dict(self) -> dict[str, Any]:
        """The settings as a file holds them."""
        return {
            name: _written(value) for name, value in self.settings().items() if value is not None
        }


def _written(value: Any) -> Any:
    if isinstance(value, FromBiology):
        return FromBiology.WORD
    return list(value) if isinstance(value, tuple) else value


def _read(name: str, value: Any) -> Any:
    if name == "drug":
        return known_name(_IN_SPANISH.get(plain_name(value), value), DRUGS, "drug")
    if name != "ages":
        return _NOT_SHARES.get(name, SHARE).read(name, value)
    if not (isinstance(value, list | tuple) and len(value) == 2):
        raise InputError(
            "ages are the first and last year, as in [5, 14], but are {value!r}.", value=value
        )
    first, last = (_YEARS_OF_AGE.read_whole(said("each of ages"), age) for age in value)
    if first > last:
        raise InputError("ages must run from the youngest to the oldest, as in [5, 14].")
    return first, last


def _left_to_biology(value: object) -> bool:
    return isinstance(value, FromBiology) or (isinstance(value, str) and value == FromBiology.WORD)


@dataclass(frozen=True, kw_only=True)
class InspectTongues(Action):
    """Looks for cysts in the tongues of pigs.

    Parameters
    ----------
    participation : float
        The share of pigs that are examined.
    sensitivity, false_positive : float
        The chance of a positive result in a heavily infected pig, and in any other. Unless they are
        given, they are the biology's `tongue_` parameters.
    min_age : int
        In weeks. Younger pigs are left out.
    """

    kind = name = "inspect_tongues"
    words = mark("inspect tongues")
    units = ("tongue_inspection",)
    asks = "pig_owners"
    participation: float = 0.72
    sensitivity: float = FromBiology(DEFAULTS["tongue_heavy"])
    false_positive: float = FromBiology(DEFAULTS["tongue_uninfected"])
    min_age: int = 10


@dataclass(frozen=True, kw_only=True)
class TreatPeople(Action):
    """A drug against the tapeworm, given without a test.

    Parameters
    ----------
    participation : float
        The share of people who take it.
    doses : {1, 2}
        Of niclosamide.
    efficacy : float, optional
        The share that is cured. By default it is 0.77 for one dose of niclosamide and 0.87 for two,
        0.995 for praziquantel at 10 mg/kg and 0.89 at 5, and 0.964 for three days of albendazole.
    drug : {"niclosamide", "praziquantel", "albendazole"}
    mg_per_kg : float, optional
        Of praziquantel (10).
    ages : (int, int), optional
        The first and last year of age, such as (5, 14). By default it is for everyone.
    """

    kind = name = "treat_people"
    words = mark("treat people")
    asks = "people"
    participation: float = 0.75
    doses: int = 1
    efficacy: float | None = None
    drug: str = "niclosamide"
    mg_per_kg: float | None = None
    ages: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.doses != 1 and self.drug != "niclosamide":
            raise InputError(
                "doses is for niclosamide only. Leave it out for {drug}.",
                field="doses",
                drug=self.drug,
            )
        if self.mg_per_kg is not None and self.drug != "praziquantel":
            raise InputError(
                "mg_per_kg is for praziquantel only. Leave it out for {drug}.",
                field="mg_per_kg",
                drug=self.drug,
            )
        if self.efficacy is None and self.mg_per_kg not in (None, *_PRAZIQUANTEL_EFFICACY):
            raise InputError(
                "the cure rate is known at 5 and 10 mg/kg. For others, give efficacy.",
                field="mg_per_kg",
            )

    @property
    def units(self) -> tuple[str, ...]:  # type: ignore[override]
        return (f"{self.drug}_dose",)

    @property
    def doses_each(self) -> int:
        """The doses that one treatment takes."""
        return _ALBENDAZOLE_DAYS if self.drug == "albendazole" else self.doses

    def settings(self) -> dict[str, Any]:
        usual = {
            "niclosamide": _NICLOSAMIDE_EFFICACY[self.doses],
            "praziquantel": _PRAZIQUANTEL_EFFICACY.get(int(self.mg_per_kg or 10)),
            "albendazole": _ALBENDAZOLE_EFFICACY,
        }[self.drug]
        return asdict(self) | {"efficacy": usual if self.efficacy is None else self.efficacy}


@dataclass(frozen=True, kw_only=True)
class ScreenPeople(Action):
    """A stool test that finds mature worms, and niclosamide for the positives who take it up.

    Parameters
    ----------
    participation : float
        The share of people who are tested.
    sensitivity, specificity : float
        Of the test.
    uptake, efficacy : float
        The share of positives who take the drug, and the share of those that it cures.
    ages : (int, int), optional
        As for `TreatPeople`.
    """

    kind = name = "screen_people"
    words = mark("screen people")
    instruction = mark(
        "test the stools of {people} (reaching {reach}) and give positives niclosamide"
    )
    units = ("stool_test", "niclosamide_dose")
    asks = "people"
    participation: float = 0.75
    sensitivity: float = 0.964
    uptake: float = 0.918
    efficacy: float = 0.933
    specificity: float = 1.0
    ages: tuple[int, int] | None = None


@dataclass(frozen=True, kw_only=True)
class TreatPigs(Action):
    """Oxfendazole.

    Parameters
    ----------
    participation, efficacy : float
        The share of pigs that get it, and the share of those that it cures.
    min_age : int
        In weeks. Younger pigs are left out.
    protection : int
        The weeks in which a cured pig cannot be infected.
    """

    kind = name = "treat_pigs"
    words = mark("treat pigs")
    instruction = mark("give oxfendazole to pigs from {min_age} weeks of age (reaching {reach})")
    units = ("oxfendazole_dose",)
    asks = "pig_owners"
    participation: float = 0.60
    efficacy: float = 1.0
    min_age: int = 10
    protection: int = 17


@dataclass(frozen=True, kw_only=True)
class VaccinatePigs(Action):
    """One dose of TSOL18. A pig's second dose protects it for life, and cures nothing.

    Parameters
    ----------
    participation, efficacy : float
        The share of pigs that get it, and the share that two doses protect.
    min_age : int
        In weeks. Younger pigs are left out.
    """

    kind = name = "vaccinate_pigs"
    words = mark("vaccinate pigs")
    instruction = mark("vaccinate pigs from {min_age} weeks of age with TSOL18 (reaching {reach})")
    units = ("vaccine_dose",)
    asks = "pig_owners"
    participation: float = 0.70
    efficacy: float = 0.99
    min_age: int = 10


@dataclass(frozen=True, kw_only=True)
class RemovePigs(Action):
    """Replaces tongue-positive pigs by newborns. Nobody eats them.

    Parameters
    ----------
    share : float
        Of the positive pigs.
    """

    kind = name = "remove_pigs"
    words = mark("remove positive pigs")
    instruction = mark("remove {share} of the positive pigs")
    units = ("pig_removed",)
    share: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Latrines(Action):
    """Builds latrines, and raises their use.

    Parameters
    ----------
    ownership, use : float
        The share of households that are to have one, and of owners who are always to use it.
    """

    kind = name = "latrines"
    words = mark("build latrines")
    instruction = mark(
        "build latrines until {have} of households have one and {use} of those always use it"
    )
    units = ("latrine",)
    lasting = mark("latrines")
    ownership: float = 0.0
    use: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Corrals(Action):
    """Builds corrals, and raises their use.

    Parameters
    ----------
    ownership, use : float
        The share of pig owners who are to have one, and of those who are always to use it.
    """

    kind = name = "corrals"
    words = mark("build corrals")
    instruction = mark(
        "build corrals until {have} of pig owners have one and {use} of those always use it"
    )
    units = ("corral",)
    lasting = mark("corrals")
    ownership: float = 0.0
    use: float = 0.0


@dataclass(frozen=True, kw_only=True)
class InspectMeat(Action):
    """From then on carcasses are inspected, like a tongue. Nobody eats a positive.

    Parameters
    ----------
    share : float
        Of all carcasses.
    """

    kind = name = "inspect_meat"
    words = mark("inspect meat")
    instruction = mark("start to inspect {share} of carcasses, and keep that up")
    units = ("meat_inspection", "carcass_condemned")
    lasting = mark("meat inspection")
    whole_village = True
    share: float = 0.0
