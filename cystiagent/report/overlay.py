"""Charts with a line for each scenario."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.transforms import offset_copy

from cystiagent.report.charts import COLOURS, GREY, shortened
from cystiagent.report.page import Chart

_DASHES = ("-", (0, (4, 1, 1, 1)), ":")
_ROW = 44  # characters that fit in a row of the legend


def overlay(
    name: str,
    title: str,
    lines: Mapping[str, tuple[Any, Any]],
    scenarios: Sequence[str],
    finish: Callable[[Any], None],
    **style: Any,
) -> Chart:
    """`lines` holds x and y by scenario. Its place in `scenarios` gives each line its look."""
    columns = 2 if max(map(len, lines)) <= _ROW // 2 - 3 else 1

    def draw(axes: Any) -> None:
        for scenario, (x, y) in lines.items():
            label = f" {shortened(scenario, _ROW)}"  # a legend leaves out what starts with _
            axes.plot(x, y, label=label, **_look(scenario, scenarios), **style)
        finish(axes)
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.43, 0),
            bbox_transform=offset_copy(axes.transAxes, axes.figure, y=-0.45),  # inches
            ncols=columns,
            columnspacing=1,
            handlelength=2.6,
            handletextpad=0.3,
        )

    return Chart(name, title, draw, 3.2 + 0.2 * math.ceil(len(lines) / columns))


def _look(scenario: str, scenarios: Sequence[str]) -> dict[str, Any]:
    if scenario == "none":
        return {"color": GREY, "linestyle": "--"}
    turn, place = divmod(scenarios.index(scenario), len(COLOURS))
    return {"color": COLOURS[place], "linestyle": _DASHES[turn % len(_DASHES)]}
