"""The charts of a plan's report."""

from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import capital, number
from cystiagent.locale.language import mark, tr
from cystiagent.report.charts import BLACK, BLUE, COLOURS, GREY, ORANGE, VERMILION, percent_axis
from cystiagent.report.lines import DASHED, Line, Lines, Marker
from cystiagent.report.pages.plan.tables import effort_unit, own_years
from cystiagent.report.svg.axes import around
from cystiagent.studies.planning.result import Plan

_MOST_CURVES = 6
_DELIVERIES: tuple[tuple[str, str, str, Marker], ...] = (
    ("village", mark("Whole village"), BLUE, "o"),
    ("rings", mark("Rings"), VERMILION, "^"),
    ("own", mark("Your scenarios"), COLOURS[2], "s"),
)
_LABEL = np.array([0.05, 0.06])  # about the width and height of one, as shares of the axes
_MARGIN = 0.1  # of the span of the points, on each side


def frontier(plan: Plan, rows: pd.DataFrame, column: str, label: str) -> Lines:
    table, budget = plan.strategies(), plan._settings.goal.budget

    def points(chosen: pd.DataFrame, colour: str, marker: Marker, size: float, **look: Any) -> Line:
        return Line(chosen["spent"], chosen[column], colour, 0, (), marker, size, **look)

    lines = []
    for target, name, colour, marker in _DELIVERIES:
        if len(own := table[table["delivery"] == target]):
            lines.append(points(own[~own["finalist"]], colour, marker, 3, opacity=0.25))
            lines.append(points(own[own["finalist"]], colour, marker, 3, label=tr(name)))
    if of_effect := column.endswith("_averted"):
        line = rows[rows["on_frontier"]]
        lines.append(Line(line["spent"], line[column], BLACK, 1))
    lines.append(points(rows, "none", "o", 5, rim=BLACK))
    lines.append(
        points(rows[rows["recommended"]], ORANGE, "*", 13, rim=BLACK, label=tr("Recommended"))
    )
    x_range = around(np.append(table["spent"], budget or 0), _MARGIN)
    if of_effect:
        y_range = around(table[column].to_numpy(), _MARGIN)
    else:  # a chance
        y_range = -0.04 * (top := min(1, max(0.1, 1.1 * table[column].max()))), 1.06 * top
    if budget is not None:
        lines.append(Line([budget] * 2, y_range, GREY, dashes=DASHED, label=tr("Budget")))
    low, high = np.array([x_range, y_range]).T
    order = np.argsort(~rows["recommended"].to_numpy(), kind="stable").tolist()
    spots = label_spots((rows[["spent", column]].to_numpy(float) - low) / (high - low), order)
    where = {str(place): low + spot * (high - low) for place, spot in spots.items()}
    notes = [(x, y, text) for text, (x, y) in where.items()]
    unit = capital(effort_unit(plan))
    return Lines(lines, unit, label, y_range, x_range, percent=not of_effect, notes=notes)


def label_spots(points: Any, order: list[int]) -> dict[int, Any]:
    """A free spot beside each point, taken in this order. A point without one gets no label."""
    spots: dict[int, Any] = {}
    for place in order:
        for side in ((-1, 1), (0, 1), (-1, 0), (1, -1), (0, -1), (1, 0)):
            spot = points[place] + 0.75 * _LABEL * side
            labels = all((abs(spot - other) >= _LABEL).any() for other in spots.values())
            if labels and (abs(spot - points) >= 0.6 * _LABEL).any(axis=1).all():
                spots[place] = spot
                break
    return spots


def course(plan: Plan, column: str, colour: str) -> Lines:
    own, yearly = own_years(plan), plan.yearly()
    untreated = yearly[yearly["strategy"] == "none"]
    lines = [
        Line(
            untreated["year"], untreated[column], GREY, dashes=DASHED, label=tr("No intervention")
        ),
        Line(own["year"], own[column], colour, marker="o", label=tr("Recommended")),
    ]
    top = 1.1 * max(untreated[column].max(), own[column].max())
    return Lines(lines, tr("Year"), tr("Mean over the year"), (0, top or 0.01), whole_x=True)


def draw_acceptability(plan: Plan, money: str, axes: Any) -> None:
    curves = plan.tables()["acceptability"]
    leading = curves.groupby("strategy")["probability"].max().nlargest(_MOST_CURVES).index
    for name, colour, style in zip(leading, COLOURS, ["-", "--", "-."] * 2, strict=False):
        own, label = curves[curves["strategy"] == name], tr("none") if name == "none" else name
        if name == plan.recommendation():
            label = tr("{label} (recommended)", label=label)
        axes.plot(own["value_of_daly"], own["probability"], style, color=colour, label=label)
    axes.set(
        xlabel=tr("Value of one DALY ({money})", money=money),
        ylabel=tr("Chance of being best"),
        ylim=(0, None),
    )
    axes.set_xscale("log")
    axes.xaxis.set(major_formatter=lambda value, _: number(value), minor_formatter=lambda *_: "")
    percent_axis(axes.yaxis)
    axes.legend(loc="upper center", bbox_to_anchor=(0.45, -0.22), fontsize=8)
