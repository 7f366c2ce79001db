"""Lines with their bands, markers and legend."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from cystiagent.report import charts
from cystiagent.report.legend import ROW_HEIGHT, legend_label, legend_shape
from cystiagent.report.lines import NOTE_SIZE, Line, Lines
from cystiagent.report.svg.axes import (
    LETTER,
    UNDER_AXES,
    Scale,
    around,
    draw_axes,
    margin_for,
    ticks_along,
    ticks_up,
)
from cystiagent.report.svg.shapes import INCH, WIDTH, add, path

_LEGEND_KEY = 24
_STAR = np.resize([0.5, 0.19], 10) * -1j * np.exp(2j * np.pi * np.arange(10) / 10)
_CORNERS = {  # of markers of size 1, as x + iy
    "v": [-0.5 - 0.5j, 0.5 - 0.5j, 0.5j],
    "^": [-0.5 + 0.5j, 0.5 + 0.5j, -0.5j],
    "s": [-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j],
    "D": [-0.7, 0.7j, 0.7, -0.7j],
    "*": _STAR,
}


def draw_lines(page: Element, chart: Lines, top: float, height: float) -> None:
    rows, _ = legend_shape(chart.labels)
    bottom = height - UNDER_AXES - rows * ROW_HEIGHT * INCH
    y = Scale(*chart.y_range, bottom, top)
    y_ticks = ticks_up(y, chart.percent)
    x_range = chart.x_range or around(np.concatenate([line.x for line in chart.lines]))
    x = Scale(*x_range, margin_for(y_ticks), WIDTH - 22)
    draw_axes(page, x, y, ticks_along(x, chart.whole_x), y_ticks, chart.x_label, chart.y_label)
    for line in chart.lines:
        if line.interval:
            edges = np.concatenate([line.x, np.flip(line.x)])
            ends = np.concatenate([line.interval[0], np.flip(line.interval[1])])
            shade = {"fill": line.colour, "opacity": charts.BAND_OPACITY}
            add(page, "path", d=path(x(edges), y(ends)), **shade)
        xs, ys = x(line.x), y(line.y)
        _draw_line(page, line, xs, ys)
        inside = (x.start <= xs) & (xs <= x.end) & np.isfinite(ys)
        _draw_markers(page, line, xs[inside], ys[inside])
    halo = {"stroke": "#fff", "stroke_width": 2, "paint_order": "stroke"}
    for across, up, text in chart.notes:
        add(page, "text", text, x=x(across), y=y(up) + 3, font_size=NOTE_SIZE, **halo)
    _draw_legend(page, chart, bottom + UNDER_AXES)


def _draw_line(page: Element, line: Line, x: Any, y: Any) -> None:
    if line.width:
        dashes = " ".join(f"{line.width * length:g}" for length in line.dashes) or "none"
        pen = {"stroke": line.colour, "stroke_width": line.width, "stroke_dasharray": dashes}
        add(page, "path", d=path(x, y), fill="none", stroke_linejoin="round", **pen)


def _draw_markers(page: Element, line: Line, xs: Any, ys: Any) -> None:
    look = {"fill": line.colour, "stroke": line.rim or line.colour, "opacity": line.opacity}
    for x, y in zip(xs, ys, strict=True) if line.marker else ():
        if line.marker == "o":
            add(page, "circle", cx=x, cy=y, r=line.marker_size / 2, **look)
        else:
            corners = complex(x, y) + line.marker_size * np.array(_CORNERS[line.marker])
            add(page, "path", d=path(corners.real, corners.imag) + "Z", **look)


def _draw_legend(page: Element, chart: Lines, top: float) -> None:
    rows, columns = legend_shape(chart.labels)
    longest = max((len(legend_label(label)) for label in chart.labels), default=0)
    column_width = min(_LEGEND_KEY + LETTER * charts.LEGEND_SIZE * longest, WIDTH / columns - 4)
    words = {"font_size": charts.LEGEND_SIZE, "text_anchor": "start"}
    for place, line in enumerate(line for line in chart.lines if line.label):
        column, row = divmod(place, rows)
        x, y = (
            WIDTH / 2 + (column - columns / 2) * column_width,
            top + row * ROW_HEIGHT * INCH + 3,
        )
        _draw_line(page, line, [x, x + _LEGEND_KEY], [y, y])
        _draw_markers(page, line, [x + _LEGEND_KEY / 2], [y])
        add(page, "text", legend_label(line.label), x=x + _LEGEND_KEY + 4, y=y + 3, **words)
