"""The values of --vary: a list such as 30:60:90, or BehaviorSpace's range [30 10 90]."""

import re
from decimal import Decimal

from cystiagent.checks.amounts import require_one_meaning
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError

MOST_COMBINATIONS = 1_000

_NUMBER = re.compile(r"(-?(?:\d{1,18}(?:[.,]\d{1,18})?|\.\d{1,18})(?:[eE][+-]?\d\d?)?)(%?)")


def values_to_try(name: str, text: str) -> list[str]:
    """Each value as text, which is checked when it is put to use."""
    text = plain_spaces(text).strip()
    if text.startswith("["):
        return _stepped(name, text)
    if "," in text and ":" not in text:
        raise InputError("put colons between the values, as in {name}=30:60:90.", name=name)
    return text.split(":")


def resembles_a_range(values: list[str]) -> bool:
    """Whether three listed values may be meant as a start, a step and an end, as in MATLAB."""
    if not (numbers := _three_numbers(values)):
        return False
    first, second, third = numbers
    return second - first != third - second


def _stepped(name: str, text: str) -> list[str]:
    """As in BehaviorSpace, the arithmetic is decimal, and the end counts if a step lands on it."""
    words = re.sub(r" +%", "%", text[1:-1]).split()
    if not (text.endswith("]") and (numbers := _three_numbers(words))):
        raise InputError(
            '{name}={text} is not a range. Give its start, step and end, in quotes: "{name}=[30 '
            '10 90]". To list values, put colons between them: {name}=30:60:90.',
            name=name,
            text=text,
        )
    for word in words:
        if "," in word:
            require_one_meaning(name, word)
    start, step, end = numbers
    if step == 0 or (end - start) / step < 0:
        raise InputError(
            "in {name}={text}, steps of {step} do not lead from {start} to {end}. "
            "Give the start, the step and the end, in that order.",
            name=name,
            text=text,
            start=words[0],
            step=words[1],
            end=words[2],
        )
    count = int((end - start) / step) + 1
    if count > MOST_COMBINATIONS:
        raise InputError(
            "{name}={text} has more than {most:,} values. Take a larger step.",
            name=name,
            text=text,
            most=MOST_COMBINATIONS,
        )
    sign = "%" if words[0].endswith("%") else ""
    return [f"{(start + place * step).normalize():f}{sign}" for place in range(count)]


def _three_numbers(words: list[str]) -> list[Decimal] | None:
    """They must all be in per cent, or none of them."""
    found = [number for word in words if (number := _NUMBER.fullmatch(word.strip()))]
    if not len(found) == len(words) == 3 or len({number[2] for number in found}) > 1:
        return None
    return [Decimal(number[1].replace(",", ".")) for number in found]
