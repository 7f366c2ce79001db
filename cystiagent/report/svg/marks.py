"""Each kind of mark."""

from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from cystiagent.report.charts import look
from cystiagent.report.charts.marks import Bars, Dots, Intervals, Line, Mark, Text
from cystiagent.report.svg.axes import Scale
from cystiagent.report.svg.shapes import add, path

_CLIPPED = "url(#plot)"
_MOST_POINTS = 3_000  # in a line; a longer one is thinned, to keep the page small
_CORNERS = {  # of markers of size 1, as x + iy
    "v": [-0.5 - 0.5j, 0.5 - 0.5j, 0.5j],
    "^": [-0.5 + 0.5j, 0.5 + 0.5j, -0.5j],
    "s": [-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j],
    "D": [-0.7, 0.7j, 0.7, -0.7j],
    "|": [-0.02 - 0.5j, 0.02 - 0.5j, 0.02 + 0.5j, -0.02 + 0.5j],
    "*": np.resize([0.5, 0.19], 10) * -1j * np.exp(2j * np.pi * np.arange(10) / 10),
}


def draw_mark(page: Element, mark: Mark, x: Scale, y: Scale) -> None:
    match mark:
        case Line():
            _draw_line(page, mark, x, y)
        case Intervals():
            ends = np.column_stack([mark.low, mark.high, np.full(len(mark.low), np.nan)]).ravel()
            d = _oriented(np.repeat(np.asarray(mark.places), 3), ends, mark.sideways, x, y)
            pen = {"stroke": mark.colour, "stroke_width": mark.width, "opacity": mark.opacity}
            add(page, "path", d=d, clip_path=_CLIPPED, **pen)
        case Bars():
            _draw_bars(page, mark, x, y)
        case Dots():
            _draw_dots(page, mark, x(mark.x), y(mark.y))
        case Text():
            halo = {"stroke": look.WHITE, "stroke_width": 2, "paint_order": "stroke"}
            ink = {"fill": mark.colour} if mark.colour else halo
            down = y(mark.y) - mark.rise + 0.36 * mark.size
            add(page, "text", mark.words, x=x(mark.x), y=down, font_size=mark.size, **ink)


def _oriented(places: Any, values: Any, sideways: bool, x: Scale, y: Scale) -> str:
    return path(x(values), y(places)) if sideways else path(x(places), y(values))


def _draw_bars(page: Element, bars: Bars, x: Scale, y: Scale) -> None:
    halves = np.broadcast_to(bars.breadth, len(bars.places)) / 2
    each = zip(bars.places, halves, bars.values, bars.colours, strict=True)
    for place, half, value, fill in each:
        sides = place + half * np.array([-1, -1, 1, 1])
        d = _oriented(sides, [bars.base, value, value, bars.base], bars.sideways, x, y)
        add(page, "path", d=d, fill=fill, clip_path=_CLIPPED, shape_rendering="crispEdges")


def _draw_line(page: Element, line: Line, x: Scale, y: Scale) -> None:
    xs, ys = x(line.x), y(line.y)
    if line.band:
        lower, upper = (_thinned(xs, y(edge)) for edge in line.band)
        d = path(*np.hstack([lower, np.flip(upper, axis=1)]))
        add(page, "path", d=d, fill=line.colour, opacity=look.BAND_OPACITY, clip_path=_CLIPPED)
    draw_stroke(page, line, *_thinned(xs, ys), clip_path=_CLIPPED)
    inside = x.axis.holds(line.x) & y.axis.holds(line.y)
    draw_markers(page, line, xs[inside], ys[inside])


def _thinned(xs: Any, ys: Any) -> Any:
    """The ends of each stretch of a long line, and its lowest and highest points."""
    if len(xs) <= _MOST_POINTS:
        return np.array([xs, ys])
    stretches = np.array_split(np.arange(len(xs)), _MOST_POINTS // 4)
    kept = np.unique([own[[0, -1, ys[own].argmin(), ys[own].argmax()]] for own in stretches])
    return np.array([xs[kept], ys[kept]])


def draw_stroke(page: Element, line: Line, xs: Any, ys: Any, **more: str) -> None:
    if line.width:
        dashes = " ".join(f"{line.width * length:g}" for length in line.dashes) or "none"
        pen = {"stroke": line.colour, "stroke_width": line.width, "stroke_dasharray": dashes}
        add(page, "path", d=path(xs, ys), fill="none", stroke_linejoin="round", **pen, **more)


def draw_markers(page: Element, line: Line, xs: Any, ys: Any) -> None:
    ink = {"fill": line.colour, "stroke": line.rim or line.colour, "opacity": line.opacity}
    for x, y in zip(xs, ys, strict=True) if line.marker else ():
        if line.marker == "o":
            add(page, "circle", cx=x, cy=y, r=line.marker_size / 2, **ink)
        else:
            corners = complex(x, y) + line.marker_size * np.array(_CORNERS[line.marker])
            add(page, "path", d=path(corners.real, corners.imag) + "Z", **ink)


def _draw_dots(page: Element, dots: Dots, xs: Any, ys: Any) -> None:
    each = list(zip(xs.tolist(), ys.tolist(), dots.diameters, dots.colours, strict=True))
    if not dots.crowded:
        group = add(page, "g", stroke=look.RIM, stroke_width=look.RIM_WIDTH)
        for x, y, diameter, colour in each:
            add(group, "circle", cx=x, cy=y, r=diameter / 2, fill=colour)
        return
    # To keep the page small: of dots that cover each other, only the top one, and a single path
    # for those that look alike. A stroke of no length, with round ends, is a dot.
    on_top = {(round(dot[0]), round(dot[1]), dot[2]): place for place, dot in enumerate(each)}
    shown = [each[place] for place in sorted(on_top.values())]
    group = add(page, "g", stroke_linecap="round")
    for (size, colour), alike in groupby(shown, key=lambda dot: dot[2:]):
        d = "".join(f"M{x:.1f} {y:.1f}h0" for x, y, *_ in alike)
        add(group, "path", d=d, stroke=colour, stroke_width=size)
