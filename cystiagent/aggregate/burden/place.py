"""A country or district, as one TOML file describes it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cystiagent.aggregate.burden.costs import PRESETS
from cystiagent.aggregate.burden.demography import (
    check_age_bands,
    check_life_table,
    people_in,
    read_label,
    require,
)
from cystiagent.aggregate.burden.distributions import Uncertain, mean_of
from cystiagent.aggregate.burden.inputs import (
    CARE_SHARES,
    INPUTS,
    PRICES,
    check_inputs,
    named_inputs,
)
from cystiagent.checks.currencies import require_currency
from cystiagent.checks.names import known_keys, known_name, plain_name
from cystiagent.checks.numbers import Bounds, as_written, has_thousands_point
from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError, located, must_be
from cystiagent.formats.toml import read_toml
from cystiagent.formats.wording import in_words, number
from cystiagent.messages import said

EXAMPLE = Path(__file__).with_name("tanzania.toml")
Source = str | os.PathLike[str] | Mapping[str, Any]

_REQUIRED = ("name", "currency", "parameters", "age_bands", "life_table")
_DISCOUNT_RATE = Bounds(0, 0.2)
_METHOD = {"preset": "published", "age_weighting": False, "discount_rate": 0.0}


@dataclass(frozen=True)
class Place:
    """The checked input. As a dictionary, it has the form of the file."""

    name: str
    currency: str
    report_currency: str
    preset: str
    age_weighting: bool
    discount_rate: float
    parameters: dict[str, Uncertain]
    age_bands: list[dict[str, Any]]
    life_table: dict[str, list[float]]


def load_place(
    source: Source, parameters: Mapping[str, object] | None = None, **method: object
) -> Place:
    """From "tanzania", a file or its tables. `parameters` and `method` override it, if given."""
    changed = _as_written(parameters)
    chosen = _check_method({name: value for name, value in method.items() if value is not None})
    if isinstance(source, Mapping):
        return _check(source, changed, chosen)
    bundled = isinstance(source, str) and plain_name(source) == EXAMPLE.stem
    path = EXAMPLE if bundled else typed_path(source)
    table = read_toml(path)
    with located(source):
        return _check(table, changed, chosen)


def cautions(place: Place) -> list[str]:
    """Signs that a copy of the example was only partly edited, or a number misread."""
    notes, example = [], load_place(EXAMPLE)
    population, banded = mean_of(place.parameters["population"]), people_in(place.age_bands)
    if abs(population / banded - 1) > 0.01:
        notes.append(
            f"The age bands hold {number(banded)} people, and were scaled to a population of "
            f"{number(population)}. The number of pigs was not scaled."
        )
    kept = [
        name
        for name in ("population", "pigs", "exchange_rate", *PRICES)
        if place.parameters[name] == example.parameters[name]
    ]
    if kept and (place.name, place.currency) != (example.name, example.currency):
        notes.append(
            f"These inputs are the same as in the Tanzania example: {in_words(kept)}. Check that "
            f"they hold for {place.name}, with prices in {place.currency}."
        )
    if has_thousands_point(rate := place.parameters["exchange_rate"]):
        notes.append(
            f"exchange_rate = {as_written(rate)} was read with a decimal point, as "
            f"{mean_of(rate):g} {place.currency} for one {place.report_currency}. "
            "If the point separates thousands, leave it out."
        )
    return notes


def check_changes(given: Mapping[str, object]) -> dict[str, object]:
    """Inputs that replace those of a place, and are not a place themselves."""
    if isinstance(given, Mapping) and {"age_bands", "life_table"} & set(map(plain_name, given)):
        raise InputError(
            "this describes a whole place. Pass it as FILE, without --params, straight after the "
            "word burden.",
            field="parameters",
        )
    return _as_written(given)


def _as_written(given: Mapping[str, object] | None) -> dict[str, object]:
    """Inputs that have been checked, and still name their currency if they did."""
    check_inputs(given)
    return named_inputs(given)


def _check(given: Mapping[str, Any], changed: dict[str, object], chosen: dict[str, Any]) -> Place:
    table = known_keys(
        given,
        [*_REQUIRED, "report_currency", *_METHOD],
        "setting",
        lambda key: "under [parameters]" if key in INPUTS else None,
    )
    require(table, _REQUIRED)
    currency = read_label("currency", table["currency"])
    report_currency = read_label("report_currency", table.get("report_currency", currency))
    with located("[life_table]", "life_table"):
        life_table = check_life_table(table["life_table"])
    bands = check_age_bands(table["age_bands"], life_table)
    implied: dict[str, Uncertain] = {"population": people_in(bands)}
    if report_currency == currency:
        implied["exchange_rate"] = 1.0
    with located("[parameters]", "parameters"):
        written = _as_written(table["parameters"]) | changed
        values = implied | check_inputs(written)
        require(values, INPUTS)
    for name in PRICES:
        require_currency(name, written[name], currency)
    if report_currency == currency and values["exchange_rate"] != 1:
        raise InputError(
            "prices and results are both in {currency}, so no exchange_rate applies. Remove it, "
            "or name another report_currency.",
            field="parameters.exchange_rate",
            currency=currency,
        )
    if (seeking := sum(mean_of(values[name]) for name in CARE_SHARES)) > 1 + 1e-13:
        raise InputError(
            "{names} add up to {seeking:g}. Keep them to 1 or less.",
            field="parameters",
            names=in_words(CARE_SHARES),
            seeking=seeking,
        )
    return Place(
        name=read_label("name", table["name"]),
        currency=currency,
        report_currency=report_currency,
        parameters={name: values[name] for name in INPUTS},
        age_bands=bands,
        life_table=life_table,
        **_check_method(_METHOD | table) | chosen,
    )


def _check_method(given: Mapping[str, Any]) -> dict[str, Any]:
    checked: dict[str, Any] = {}
    if "preset" in given:
        checked["preset"] = known_name(given["preset"], PRESETS, "preset")
    if "discount_rate" in given:
        checked["discount_rate"] = _DISCOUNT_RATE.read("discount_rate", given["discount_rate"])
    if "age_weighting" in given:
        if (weighted := given["age_weighting"]) not in (True, False):
            raise must_be("age_weighting", said("true or false"), repr(weighted))
        checked["age_weighting"] = bool(weighted)
    return checked
