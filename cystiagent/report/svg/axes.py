"""Axes, with their numbers, labels and grid, and the colour bar."""

from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from cystiagent.report.charts import look
from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.ticks import ticks
from cystiagent.report.svg.shapes import WIDTH, add, rule

UNDER_AXES = 42
_TICK, _BAR_WIDTH, _LABEL_ROOM = 3.5, 10, 17


@dataclass(frozen=True)
class Scale:
    """From values to lengths, along one axis."""

    axis: Axis
    start: float
    end: float

    def __call__(self, values: Any) -> NDArray[np.float64]:
        values, (low, high) = np.asarray(values, float), self.axis.limits
        if self.axis.log:
            values, low, high = np.log(np.maximum(values, low / 10)), np.log(low), np.log(high)
        return self.start + (values - low) / (high - low) * (self.end - self.start)

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def per_point(self) -> float:
        return (self.axis.limits[1] - self.axis.limits[0]) / self.length

    def widened(self, per_point: float) -> "Scale":
        middle, half = sum(self.axis.limits) / 2, per_point * self.length / 2
        return replace(self, axis=replace(self.axis, limits=(middle - half, middle + half)))


def draw_axes(page: Element, chart: Chart, top: float, bottom: float) -> tuple[Scale, Scale]:
    """Gives the scales of x and y. `bottom` is where the label of x ends."""
    y = Scale(chart.y, bottom - UNDER_AXES - chart.slant_depth, top)
    right = _draw_colour_bar(page, chart.colour_bar, y) if chart.colour_bar else WIDTH - 22
    x = Scale(chart.x, _margin(y), right)
    for _ in range(2 if chart.same_scale else 0):  # widening y may lengthen its numbers
        x = Scale(chart.x, _margin(y), right)
        per_point = max(x.per_point, y.per_point)
        x, y = x.widened(per_point), y.widened(per_point)
    _draw_x(page, x, y, chart.slant_depth)
    _draw_y(page, x, y)
    rule(page, x.start, y.start, x.end, y.start)
    rule(page, x.start, y.start, x.start, y.end)
    return x, y


def _draw_x(page: Element, x: Scale, y: Scale, slant_depth: float) -> None:
    widest = max(map(look.text_width, ticks(x.axis, 9).values()), default=0)
    size = look.SMALL_SIZE if x.axis.names else look.TEXT_SIZE
    for value, text in ticks(x.axis, max(2, int(x.length / max(32, widest + 12)))).items():
        place = float(x(value))
        rule(page, place, y.start, place, y.end, look.GRID)
        rule(page, place, y.start, place, y.start + _TICK)
        label = add(page, "text", text, x=place, y=y.start + 15, font_size=size)
        if slant_depth:
            label.set("transform", f"rotate({-look.SLANT} {place:g} {y.start + 15:g})")
            label.set("text-anchor", "end")
    _label(page, x.axis.label, (x.start + x.end) / 2, y.start + 29 + slant_depth)


def _label(page: Element, text: str, middle: float, down: float) -> None:
    """Off the middle, and then smaller, if it would otherwise run out of the picture."""
    size = look.TEXT_SIZE * min(1, (WIDTH - 8) / max(1, look.text_width(text)))
    across = min(middle, WIDTH - 4 - look.text_width(text, size) / 2)
    add(page, "text", text, x=across, y=down, font_size=size)


def _draw_y(page: Element, x: Scale, y: Scale) -> None:
    size = look.SMALL_SIZE if y.axis.names else look.TEXT_SIZE
    for value, text in _ticks_up(y).items():
        place, rows = float(y(value)), text.split("\n")
        if not y.axis.names:
            rule(page, x.start, place, x.end, place, look.GRID)
            rule(page, x.start - _TICK, place, x.start, place)
        for count, row in enumerate(rows):
            down = place + 3.6 + 1.1 * size * (count - (len(rows) - 1) / 2)
            add(page, "text", row, x=x.start - 2 * _TICK, y=down, text_anchor="end", font_size=size)
    _upright(page, y, 18)


def _draw_colour_bar(page: Element, axis: Axis, y: Scale) -> float:
    """Gives the right edge of the room that it leaves."""
    bar = Scale(axis, y.start - 0.075 * y.length, y.end + 0.075 * y.length)
    right = WIDTH - _margin(bar)
    blend = add(page, "linearGradient", id="shades", x1=0, x2=0, y1=1, y2=0)
    for place, shade in enumerate(look.SHADES):
        add(blend, "stop", offset=f"{place / (len(look.SHADES) - 1):g}", stop_color=shade)
    box = {"x": right - _BAR_WIDTH, "y": bar.end, "width": _BAR_WIDTH, "height": bar.length}
    add(page, "rect", **box, fill="url(#shades)", stroke="#000", stroke_width=0.8)
    for value, text in _ticks_up(bar).items():
        down = float(bar(value))
        rule(page, right, down, right + _TICK, down)
        add(page, "text", text, x=right + 2 * _TICK, y=down + 3.6, text_anchor="start")
    _upright(page, bar, WIDTH - 12)
    return right - _BAR_WIDTH - 14


def _ticks_up(scale: Scale) -> dict[float, str]:
    return ticks(scale.axis, min(max(2, int(scale.length / (2 * look.TEXT_SIZE))), 9))


def _margin(scale: Scale) -> float:
    """The room for the numbers or names of an upright axis, and for its label."""
    widest = max(map(look.text_width, _ticks_up(scale).values()), default=0)
    return 14 + (scale.axis.name_width or widest) + (_LABEL_ROOM if scale.axis.label else 0)


def _upright(page: Element, scale: Scale, across: float) -> None:
    text, middle = scale.axis.label, (scale.start + scale.end) / 2
    size = look.TEXT_SIZE * min(1, 2 * middle / max(1, look.text_width(text)))
    add(page, "text", text, font_size=size, transform=f"translate({across} {middle:g}) rotate(-90)")
