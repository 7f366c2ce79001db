"""Axes, with their numbers, labels and grid."""

from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from cystiagent.report import charts
from cystiagent.report.svg.shapes import add, rule
from cystiagent.report.svg.ticks import ticks

LETTER = 0.64  # of the font's size; as wide as a digit
TICK, UNDER_AXES = 3.5, 42


@dataclass(frozen=True)
class Scale:
    """From values to lengths, along one axis."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> NDArray[np.float64]:
        share = (np.asarray(values, float) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)


def draw_axes(
    page: Element,
    x: Scale,
    y: Scale,
    x_ticks: dict[float, str],
    y_ticks: dict[float, str],
    x_label: str,
    y_label: str,
) -> None:
    for place, text in zip(x(list(x_ticks)), x_ticks.values(), strict=True):
        rule(page, place, y.start, place, y.end, charts.GRID)
        rule(page, place, y.start, place, y.start + TICK)
        add(page, "text", text, x=place, y=y.start + 15)
    for place, text in zip(y(list(y_ticks)), y_ticks.values(), strict=True):
        rule(page, x.start, place, x.end, place, charts.GRID)
        rule(page, x.start - TICK, place, x.start, place)
        add(page, "text", text, x=x.start - 2 * TICK, y=place + 3.6, text_anchor="end")
    rule(page, x.start, y.start, x.end, y.start)
    rule(page, x.start, y.start, x.start, y.end)
    add(page, "text", x_label, x=(x.start + x.end) / 2, y=y.start + 29)
    upright(page, y_label, 18, y)


def ticks_up(scale: Scale, percent: bool = False, whole: bool = False) -> dict[float, str]:
    most = int((scale.start - scale.end) / (2 * charts.TEXT_SIZE))
    return ticks(scale.low, scale.high, min(max(2, most), 9), percent, whole)


def ticks_along(scale: Scale, whole: bool) -> dict[float, str]:
    widest = LETTER * charts.TEXT_SIZE * max(5, len(f"{scale.high:.0f}") + 2)
    return ticks(scale.low, scale.high, int((scale.end - scale.start) / widest), whole=whole)


def margin_for(numbers: dict[float, str]) -> float:
    """The room for an upright label and these numbers."""
    letters = max(len(text) + text.count("%") / 2 for text in numbers.values())
    return 31 + LETTER * charts.TEXT_SIZE * letters


def around(values: NDArray[Any], margin: float = 0.05) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    if np.isclose(low, high):
        return max(min(0.0, low), low - 1), high + 1
    return low - margin * (high - low), high + margin * (high - low)


def upright(page: Element, text: str, x: float, along: Scale) -> None:
    place = f"translate({x:g} {(along.start + along.end) / 2:g}) rotate(-90)"
    add(page, "text", text, transform=place)
