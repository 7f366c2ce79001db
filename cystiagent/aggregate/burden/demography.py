"""The age bands and the life table of a burden file."""

from collections.abc import Collection
from itertools import pairwise
from typing import Any

from cystiagent.aggregate.burden.inputs import HEAD_COUNT
from cystiagent.checks.names import known_keys
from cystiagent.checks.numbers import Bounds
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, located, must_be
from cystiagent.messages import said

SEXES = ("male", "female")
_MOST_BANDS = 500
_YEARS = Bounds(0, 130)
_DURATION = Bounds(0.01, _YEARS.high)  # new cases are prevalent cases divided by it


def require(table: Collection[str], needed: Collection[str]) -> None:
    if missing := [name for name in needed if name not in table]:
        raise InputError(
            "missing {missing}. Give your own figures: none is taken from another place. "
            "`cystiagent burden --template` prints a complete file.",
            missing=", ".join(missing),
        )


def read_label(name: str, value: object) -> str:
    words = plain_spaces(value).split() if isinstance(value, str) else []
    if not words or min("".join(words)) < " ":  # control codes cannot be stored or drawn
        raise must_be(name, said('some text in "quotes"'), repr(value))
    return " ".join(words)


def check_life_table(given: Any) -> dict[str, list[float]]:
    columns = ("ages", "males", "females")
    table = known_keys(given, columns, "column")
    require(table, columns)
    if not all(
        isinstance(column, list) and len(column) == len(table["ages"]) > 1
        for column in map(table.get, columns)
    ):
        raise InputError("ages, males and females must be lists of one length, such as [0, 1, 5].")
    checked = {name: [_YEARS.read(name, years) for years in table[name]] for name in columns}
    if any(younger >= older for younger, older in pairwise(checked["ages"])):
        raise InputError("ages must rise from each to the next.", field="ages")
    return checked


def check_age_bands(given: Any, life_table: dict[str, list[float]]) -> list[dict[str, Any]]:
    if not isinstance(given, list):
        raise InputError(
            "start each age band with [[age_bands]], in double brackets.", field="age_bands"
        )
    if len(given) > _MOST_BANDS:
        raise InputError(
            "there are {count:,} age bands. Merge them into {most} or fewer.",
            field="age_bands",
            count=len(given),
            most=_MOST_BANDS,
        )
    bounds = {
        "males": HEAD_COUNT,
        "females": HEAD_COUNT,
        "male_duration": _DURATION,
        "female_duration": _DURATION,
        "onset_age": _YEARS,
        "death_age": _YEARS,
    }
    bands: dict[str, dict[str, Any]] = {}
    for place, entry in enumerate(given, start=1):
        with located(said("age band {number}", number=place), "age_bands"):
            table = known_keys(entry, ["ages", *bounds], "setting")
            require(table, ["ages", *bounds])
            ages = read_label("ages", table["ages"])
            if ages in bands:
                raise InputError(
                    "ages {ages} are given twice. Keep one band.", field="ages", ages=ages
                )
            band = {name: allowed.read(name, table[name]) for name, allowed in bounds.items()}
            if not life_table["ages"][0] <= band["death_age"] <= life_table["ages"][-1]:
                raise InputError(
                    "death_age lies outside the life table. Extend the table.", field="death_age"
                )
            bands[ages] = {"ages": ages, **band}
    if people_in(bands.values()) < 1:
        raise InputError(
            "the age bands hold nobody. Give their males and females.", field="age_bands"
        )
    return list(bands.values())


def people_in(bands: Collection[dict[str, Any]]) -> float:
    return float(sum(band["males"] + band["females"] for band in bands))
