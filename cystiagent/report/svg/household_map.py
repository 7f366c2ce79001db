"""A map of households, with the same scale both ways, and its colour bar."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from cystiagent.report import maps
from cystiagent.report.maps import HouseholdMap
from cystiagent.report.svg.axes import (
    TICK,
    Scale,
    around,
    draw_axes,
    margin_for,
    ticks_along,
    ticks_up,
    upright,
)
from cystiagent.report.svg.shapes import WIDTH, add, rule

_BAR = 10  # its width


def draw_map(page: Element, chart: HouseholdMap, top: float, bottom: float) -> None:
    known = chart.values[np.isfinite(chart.values)]
    inset = 0.075 * (bottom - top)
    bar = Scale(*around(known, margin=0), bottom - inset, top + inset)
    right = _draw_colour_bar(page, bar, chart.label) - 14
    # Room for the longest number that the northings can have.
    left = margin_for({0: f"-{max(chart.x.max(), chart.y.max()):.0f}"})
    width, height = right - left, bottom - top
    metres = 1.1 * max(10 / height, chart.x.max() / width, chart.y.max() / height)  # for a point
    east, north = chart.x.max() / 2, chart.y.max() / 2
    x = Scale(east - metres * width / 2, east + metres * width / 2, left, right)
    y = Scale(north - metres * height / 2, north + metres * height / 2, bottom, top)
    draw_axes(page, x, y, ticks_along(x, True), ticks_up(y, whole=True), *chart.axis_labels)
    dots = add(page, "g", stroke=maps.RIM, stroke_width=maps.RIM_WIDTH)
    shades = _shades((chart.values - bar.low) / (bar.high - bar.low))
    for across, down, shade in zip(x(chart.x), y(chart.y), shades, strict=True):
        add(dots, "circle", cx=across, cy=down, r=chart.diameter / 2, fill=shade)


def _draw_colour_bar(page: Element, bar: Scale, label: str) -> float:
    """Gives its left edge."""
    numbers = ticks_up(bar)
    left = WIDTH - margin_for(numbers) - _BAR
    blend = add(page, "linearGradient", id="shades", x1=0, x2=0, y1=1, y2=0)
    for place, shade in enumerate(maps.SHADES):
        add(blend, "stop", offset=f"{place / (len(maps.SHADES) - 1):g}", stop_color=shade)
    box = {"x": left, "y": bar.end, "width": _BAR, "height": bar.start - bar.end}
    add(page, "rect", **box, fill="url(#shades)", stroke="#000", stroke_width=0.8)
    for value, text in numbers.items():
        y = float(bar(value))
        rule(page, left + _BAR, y, left + _BAR + TICK, y)
        add(page, "text", text, x=left + _BAR + 2 * TICK, y=y + 3.6, text_anchor="start")
    upright(page, label, WIDTH - 12, bar)
    return left


def _shades(shares: NDArray[np.float64]) -> Iterator[str]:
    steps = np.array([list(bytes.fromhex(shade[1:])) for shade in maps.SHADES])
    mixed = [np.interp(shares, np.linspace(0, 1, len(steps)), channel) for channel in steps.T]
    for colour in np.column_stack(mixed).round():
        yield "none" if np.isnan(colour).any() else f"#{colour.astype(np.uint8).tobytes().hex()}"
