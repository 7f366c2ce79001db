"""Charts with a line for each scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cystiagent.report.charts import COLOURS, GREY
from cystiagent.report.legend import height_with_legend
from cystiagent.report.lines import DASHED, Line, Lines
from cystiagent.report.page import Chart

_DASHES = ((), (4, 1, 1, 1), (1, 1.65))


def overlay(
    name: str,
    title: str,
    courses: Mapping[str, tuple[Any, Any]],
    names: Mapping[str, str],
    dots: float = 0,
    **frame: Any,
) -> Chart:
    """`courses` holds x and y by scenario, and `frame` the other fields of `Lines`.

    `names` has the shown name of every scenario, whose place there gives its line its look.
    `dots` is the size of those that mark the points.
    """
    lines = [
        Line(
            *course,
            **look_of(scenario, list(names)),
            marker="o" if dots else "",
            marker_size=dots,
            label=names[scenario],
        )
        for scenario, course in courses.items()
    ]
    values = np.nan_to_num(np.concatenate([line.y for line in lines], dtype=float))
    y_range = 1.1 * values.min(initial=0), 1.1 * values.max(initial=0) or 0.001
    drawn = Lines(lines, **{"y_label": "", "y_range": y_range, **frame})
    return Chart(name, title, drawn, height_with_legend(drawn.labels))


def look_of(scenario: str, scenarios: Sequence[str]) -> dict[str, Any]:
    if scenario == "none":
        return {"colour": GREY, "dashes": DASHED}
    turn, place = divmod(scenarios.index(scenario), len(COLOURS))
    return {"colour": COLOURS[place], "dashes": _DASHES[turn % len(_DASHES)]}
