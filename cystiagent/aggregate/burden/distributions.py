"""An uncertain input as users write it: a number, or text such as "uniform(0.06, 0.17)"."""

import re
from typing import Any

from scipy import stats

from cystiagent.checks.names import known_name, plain_name
from cystiagent.checks.numbers import Bounds, WrittenFloat, has_thousands_point
from cystiagent.errors import InputError, located, refusal_of

Uncertain = float | str  # a fixed value, or the checked text of a distribution

_ARGUMENTS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "beta": ("a", "b"),
    "gamma": ("shape", "rate"),
}
_CALL = re.compile(r"\s*(\w+)\s*\((.*)\)\s*")
_POSITIVE = Bounds(1e-12, 1e12)
_NEVER = 1e-9  # the chance of a draw out of bounds that is put up with


def check_uncertain(name: str, value: object, bounds: Bounds) -> Uncertain:
    """A number in bounds, or a distribution that stays in them.

    What may have a thousands point, and is allowed to, stays as written so that it can be queried.
    """
    checked = _checked(name, value, bounds)
    if bounds.is_share or bounds.amount or not has_thousands_point(value):
        return checked
    return str(value) if isinstance(checked, str) else WrittenFloat(f"{checked:.3f}")


def _checked(name: str, value: object, bounds: Bounds) -> Uncertain:
    if isinstance(value, list | dict):
        raise refusal_of(name, '{name} must be a number, or text such as "uniform(0.1, 0.2)".')
    if not (isinstance(value, str) and _CALL.fullmatch(value)):
        return bounds.read(name, value)
    with located(name, name):
        family, numbers = _parse(value, bounds)
        if "low" in numbers and numbers["low"] == numbers["high"]:
            return numbers["low"]
        arguments = ", ".join(f"{key}={_digits(number)}" for key, number in numbers.items())
        text = f"{family}({arguments})"
        if family == "beta" and not bounds.is_share:
            raise InputError("a beta distribution is for shares. Use uniform, triangular or gamma.")
        if family == "gamma" and not (
            bounds.low <= distribution(text).ppf(_NEVER)
            and distribution(text).isf(_NEVER) <= bounds.high
        ):
            raise InputError(
                "{value} can give values that are not {bounds}. Use uniform or triangular.",
                value=value,
                bounds=bounds.words,
            )
        return text


def _digits(number: float) -> str:
    """Text that reads back as the same number, and is not taken for thousands."""
    return f"{number!r}0" if has_thousands_point(repr(number)) else repr(number)


def distribution(text: str) -> Any:
    """The scipy distribution that checked text stands for."""
    family, numbers = _parse(text, Bounds())
    if family == "beta":
        return stats.beta(numbers["a"], numbers["b"])
    if family == "gamma":
        return stats.gamma(numbers["shape"], scale=1 / numbers["rate"])
    low, width = numbers["low"], numbers["high"] - numbers["low"]
    if family == "uniform":
        return stats.uniform(low, width)
    return stats.triang((numbers["mode"] - low) / width, low, width)


def mean_of(value: Uncertain) -> float:
    return float(distribution(value).mean() if isinstance(value, str) else value)


def _parse(text: str, bounds: Bounds) -> tuple[str, dict[str, float]]:
    written, _, inside = text.strip().removesuffix(")").partition("(")
    family = known_name(written, _ARGUMENTS, "distribution")
    keys = _ARGUMENTS[family]
    # A comma with no space after it may be a decimal comma, unless nothing else separates.
    parts = re.split(r";|,\s", inside)
    if len(parts) == 1:
        parts = inside.split(",")
    labels = [plain_name(part.rpartition("=")[0]) for part in parts]
    # Sources differ on whether a gamma's second number is a rate or a scale.
    unnamed_allowed = family != "gamma"
    if len(parts) != len(keys) or not all(
        label == key or (unnamed_allowed and not label)
        for label, key in zip(labels, keys, strict=True)
    ):
        form = ", ".join(key if unnamed_allowed else f"{key}=..." for key in keys)
        raise InputError(
            "cannot read {text!r}. Write {family}({form}).", text=text, family=family, form=form
        )
    ends = "low" in keys
    numbers = {
        key: (bounds if ends else _POSITIVE).read(key, part.rpartition("=")[2].strip())
        for key, part in zip(keys, parts, strict=True)
    }
    if ends and list(numbers.values()) != sorted(numbers.values()):
        raise InputError(
            "the numbers in {text!r} must rise, in the order {order}.",
            text=text,
            order=", ".join(keys),
        )
    return family, numbers
