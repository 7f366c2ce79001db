"""Drugs, doses and parameter files as users write them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar

from cystiagent.aggregate.mean_burden.parameters import check_values
from cystiagent.aggregate.mean_burden.rates import STAGES
from cystiagent.aggregate.mean_burden.schedule import HOSTS, Dose, Drug
from cystiagent.checks.names import known_keys, known_name, plain_name
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, located, refusal_of
from cystiagent.formats.wording import in_words
from cystiagent.messages import said

T = TypeVar("T")

AGE = Bounds(0, 200)
_MOST_EVENTS = 5_000  # drugs, or doses; the solver starts again at each
_AGE_WITH_UNITS = re.compile(
    r"(?:([\d.,]+) *y(?:ears?)?)? *(?:([\d.,]+) *m(?:o|onths?)?)? *"
    r"(?:([\d.,]+) *w(?:k|eeks?)?)? *(?:([\d.,]+) *d(?:ays?)?)?",
    re.IGNORECASE,
)
_NEXT_SETTING = re.compile(r"[,;\s]+(?=[A-Za-z]+\s*=)")  # leaves a decimal comma alone


def in_years(months: float, days: float = 0) -> float:
    return months / 12 + days / 365


def read_drugs(given: Any) -> tuple[Drug, ...]:
    return _each(given, "drugs", said("drug"), said("drugs"), _drug)


def read_doses(given: Any) -> tuple[Dose, ...]:
    return _each(given, "doses", said("dose"), said("doses"), _dose)


def check_file(table: Mapping[str, Any]) -> dict[str, Any]:
    """Parameter values, with the file's [[drug]] and [[dose]] tables under those two keys."""
    if not isinstance(table, Mapping):
        return check_values(table)
    readers: dict[str, Any] = {"drug": read_drugs, "dose": read_doses}
    values: dict[str, Any] = {}
    rest = {}
    for key, value in table.items():
        if (kind := plain_name(key).removesuffix("s")) in readers:
            values[kind] = [*values.get(kind, ()), *map(asdict, readers[kind](value))]
        else:
            rest[key] = value
    if list(map(plain_name, rest)) == ["parameters"]:
        (rest,) = rest.values()
    return values | check_values(rest)


def _each(
    given: Any, field: str, singular: str, plural: str, read: Callable[[Any], T]
) -> tuple[T, ...]:
    listed = given if isinstance(given, list | tuple) else [given]
    if len(listed) > _MOST_EVENTS:
        raise InputError(
            "there are {count:,} {what}. Give {most:,} or fewer.",
            field=field,
            count=len(listed),
            what=plural,
            most=_MOST_EVENTS,
        )
    items = []
    for number, entry in enumerate(listed, start=1):
        which = repr(entry) if isinstance(entry, str) else number
        with located(said("{what} {which}", what=singular, which=which), field):
            items.append(read(entry))
    return tuple(items)


def _settings(given: Any, kind: type, **defaults: Any) -> dict[str, Any]:
    """From a table, or from text such as "age=3mo,coverage=0.8,efficacy=0.9"."""
    if isinstance(given, str):
        pairs = [part.partition("=") for part in _NEXT_SETTING.split(plain_spaces(given).strip())]
        given = {name.strip(): value for name, equals, value in pairs if equals}
        if len(given) < len(pairs):
            raise InputError("write each setting once, as name=value, with commas between them.")
    names = [field.name for field in fields(kind)]
    settings = defaults | known_keys(given, names, "setting")
    if missing := [name for name in names if name not in settings]:
        raise InputError("give its {missing}.", missing=in_words(missing))
    return settings | {name: SHARE.read(name, settings[name]) for name in ("coverage", "efficacy")}


def _drug(given: Any) -> Drug:
    written = Drug(**_settings(given, Drug, end=None))
    drug = replace(
        written,
        target=known_name(written.target, STAGES, "target"),
        start=_age("start", written.start),
        end=None if written.end is None else _age("end", written.end),
    )
    if drug.end is not None and drug.end <= drug.start:
        raise InputError(
            "end ({end:g} years) must come after start ({start:g}).",
            field="end",
            end=drug.end,
            start=drug.start,
        )
    if drug.coverage * drug.efficacy >= 1:
        raise InputError(
            "coverage and efficacy of 100% would kill at an infinite rate. Lower one, say to 0.99."
        )
    return drug


def _dose(given: Any) -> Dose:
    dose = Dose(**_settings(given, Dose, host="pigs"))
    return replace(dose, host=known_name(dose.host, HOSTS, "host"), age=_age("age", dose.age))


def _age(name: str, value: object) -> float:
    """In years, from a number of years or from text such as "11mo 25d"."""
    if isinstance(value, str) and re.search(r"\d *[A-Za-z]+\s*$", value):
        if not (parts := _AGE_WITH_UNITS.fullmatch(value.strip())):
            raise refusal_of(
                name,
                "{name} is {value!r}. Give years, or units as in 1y, 8w, 11mo 25d.",
                value=value,
            )
        years, months, weeks, days = (Bounds().read(name, part or 0) for part in parts.groups())
        value = years + in_years(months, 7 * weeks + days)
    return AGE.read(name, value)
