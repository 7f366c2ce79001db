"""A chart and its axes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cystiagent.report.charts import look
from cystiagent.report.charts.marks import Line, Mark

_LEGEND_LETTERS = 44  # that fit in a row


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float]  # left and right, or bottom and top
    percent: bool = False  # its values are shares
    whole: bool = False  # only whole numbers are marked
    log: int = 0  # the base of a logarithmic scale
    names: Mapping[float, str] | None = None  # the places to mark, instead of round numbers

    def __post_init__(self) -> None:
        start, end = self.limits
        if start == end:  # a single value, which has no scale
            object.__setattr__(self, "limits", (start, start + 1))

    @property
    def name_width(self) -> float:
        """Of the longest of its names, in points."""
        names = (self.names or {}).values()
        return max((look.text_width(name, look.SMALL_SIZE) for name in names), default=0)

    def holds(self, values: Any) -> Any:
        values = np.asarray(values, float)
        return (min(self.limits) <= values) & (values <= max(self.limits))


@dataclass(frozen=True)
class Chart:
    """One panel. Its marks are drawn in order."""

    name: str  # of its file, when it is saved
    title: str
    marks: Sequence[Mark]
    x: Axis
    y: Axis
    height: float = 3.0  # inches, without the legend; all charts have the same width
    same_scale: bool = False  # as on a map: one axis is widened to the scale of the other
    colour_bar: Axis | None = None  # what `look.SHADES` stand for

    @property
    def legend(self) -> list[tuple[Line, str]]:
        lines = [mark for mark in self.marks if isinstance(mark, Line) and mark.label]
        return [(line, look.shortened(line.label, _LEGEND_LETTERS)) for line in lines]

    @property
    def legend_shape(self) -> tuple[int, int]:
        """Its rows and columns."""
        longest = max((len(label) for _, label in self.legend), default=0)
        columns = 2 if longest <= _LEGEND_LETTERS // 2 - 3 and len(self.legend) > 1 else 1
        return math.ceil(len(self.legend) / columns), columns

    @property
    def full_height(self) -> float:
        return self.height + look.LEGEND_ROW * self.legend_shape[0]

    @property
    def slant_depth(self) -> float:
        """How much lower the names along x reach by being slanted, in points. 0 if they fit."""
        if self.x.name_width * len(self.x.names or ()) <= 0.7 * look.WIDTH * look.INCH:
            return 0
        return self.x.name_width * math.sin(math.radians(look.SLANT))


def around(values: Any, margin: float = 0.05) -> tuple[float, float]:
    """Limits that hold the values, with this share of their span to spare on each side."""
    known = _finite(values)
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    if math.isclose(low, high, rel_tol=1e-5, abs_tol=1e-8):
        return max(min(0.0, low), low - 1), high + 1
    return low - margin * (high - low), high + margin * (high - low)


def from_zero(values: Any, least: float = 0) -> tuple[float, float]:
    """Limits that hold 0 and the values, and reach up to `least` or further."""
    known = 1.1 * _finite(values)
    return float(known.min(initial=0)), float(known.max(initial=least)) or 0.001


def _finite(values: Any) -> Any:
    values = np.asarray(values, float)
    return values[np.isfinite(values)]
