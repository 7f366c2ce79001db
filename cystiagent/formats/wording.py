"""Figures as people read them, in reports and at the terminal."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from cystiagent.locale.language import grouped, tr, trc
from cystiagent.messages import CAPITAL, COMMA, Message

MISSING = "\N{EN DASH}"


def percent(share: Any, decimals: int = 1) -> str:
    return MISSING if pd.isna(share) else f"{share:z.{decimals}%}"


def whole_percent(share: Any) -> str:
    """Never rounds a possibility to 0% or a doubt to 100%."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else percent(share, 0)


def number(value: Any, digits: int = 3) -> str:
    """About `digits` significant digits, with thousands separated."""
    if pd.isna(value):
        return MISSING
    if value == 0 or math.isinf(value) or abs(value) < 1e-4:
        return f"{value:z.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = grouped(f"{value:,.{decimals}f}")
    return text.rstrip("0").rstrip(".") if decimals else text


def interval(value: Any, low: Any, high: Any, show: Callable[[Any], str] = number) -> str:
    if pd.isna(value) or pd.isna(low) or show(low) == show(high):
        return show(value) if pd.notna(value) else MISSING
    return f"{show(value)} ({from_to(show(low), show(high))})"


def from_to(low: str, high: str) -> str:
    return tr("{low} to {high}", low=low, high=high)


def with_interval(row: Mapping[Any, Any], name: str, show: Callable[[Any], str] = number) -> str:
    """From the columns NAME, NAME_low and NAME_high."""
    return interval(row[name], row[f"{name}_low"], row[f"{name}_high"], show)


def capital(text: str) -> str:
    """Unlike str.capitalize, it keeps the other capitals. A message stays one."""
    raised = text[:1].upper() + text[1:]
    return Message(raised, CAPITAL, {"text": text}) if isinstance(text, Message) else raised


def in_words(items: Sequence[str]) -> str:
    """As in "a, b and c": a message, whose "and" is in the language that is being spoken."""
    if len(items) < 2:
        return with_commas(items)
    parts = {"first": with_commas(items[:-1]), "last": items[-1]}
    return Message(trc("list.and", "{first} and {last}", **parts), "list.and", parts)


def with_commas(items: Sequence[str]) -> str:
    """As in "a, b, c". Items that are messages stay so."""
    if len(items) == 1:
        return items[0]
    if not any(isinstance(item, Message) for item in items):
        return ", ".join(items)
    half = len(items) // 2  # so that a long list is not nested deeply
    return COMMA.format(first=with_commas(items[:half]), last=with_commas(items[half:]))
