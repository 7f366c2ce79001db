"""Charts with a named row for each thing, from the top down."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.look import BLACK
from cystiagent.report.charts.marks import Bars, Intervals, Line, Mark


def row_axis(names: Iterable[str], margin: float = 0.5) -> Axis:
    """The first name is at 0, the next at 1, and so on."""
    places: dict[float, str] = dict(enumerate(names))
    return Axis("", (max(1, len(places)) - 1 + margin, -margin), names=places)


def bars(rows: pd.DataFrame, colours: Any, shift: float = 0, breadth: float = 0.75) -> list[Mark]:
    """From the columns estimate, low and high. `colours` is one for all, or one for each."""
    places = np.arange(len(rows)) + shift
    each = np.broadcast_to(colours, len(rows)).tolist()
    return [
        Bars(places, rows["estimate"], breadth, each, sideways=True),
        Intervals(places, rows["low"], rows["high"], width=0.8, sideways=True),
    ]


def bar_chart(name: str, title: str, marks: Sequence[Mark], x: Axis, names: Iterable[str]) -> Chart:
    y = row_axis(names, margin=0.7)
    labels = list((y.names or {}).values())
    wrapped = any("\n" in label for label in labels)
    zero = Line([0, 0], y.limits, BLACK, width=0.6)
    return Chart(name, title, [*marks, zero], x, y, 1.3 + len(labels) * (0.4 if wrapped else 0.2))
