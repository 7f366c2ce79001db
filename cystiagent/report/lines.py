"""Line charts as plain data, which both matplotlib and `svg/` can draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from cystiagent.locale.language import tr
from cystiagent.report.charts import BLACK, band, percent_axis
from cystiagent.report.legend import legend_below, legend_label

Marker = Literal["", "o", "v", "^", "s", "D", "*"]  # as in matplotlib
DASHED = (3.7, 1.6)
NOTE_SIZE = 8  # points
_LONG_NUMBER = 1_000
_BEHIND_NOTE = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}


@dataclass(frozen=True)
class Line:
    x: Any
    y: Any
    colour: str
    width: float = 1.5  # points; 0 leaves only the markers
    dashes: tuple[float, ...] = ()  # the lengths of strokes and gaps, in widths
    marker: Marker = ""
    marker_size: float = 4  # points
    rim: str = ""  # the colour of a marker's edge, if it has its own
    opacity: float = 1
    interval: tuple[Any, Any] | None = None  # shaded
    label: str = ""


@dataclass(frozen=True)
class Lines:
    """The `draw` of a chart."""

    lines: Sequence[Line]
    x_label: str
    y_label: str
    y_range: tuple[float, float]
    x_range: tuple[float, float] | None = None
    percent: bool = True  # y is a share
    whole_x: bool = False
    notes: Sequence[tuple[float, float, str]] = ()  # short texts, each centred on its x and y

    @property
    def labels(self) -> list[str]:
        return [line.label for line in self.lines if line.label]

    def __call__(self, axes: Any) -> None:
        for line in self.lines:
            style = {
                "linewidth": line.width,
                "linestyle": (0, line.dashes) if line.dashes else "-",
                "marker": line.marker,
                "markersize": line.marker_size,
                "markeredgecolor": line.rim or line.colour,
                "alpha": line.opacity if line.opacity < 1 else None,
                "label": legend_label(line.label) if line.label else None,
            }
            if line.interval:
                band(axes, line.x, line.y, *line.interval, line.colour, **style)
            else:
                axes.plot(line.x, line.y, color=line.colour, **style)
        for note in self.notes:
            axes.text(*note, fontsize=NOTE_SIZE, ha="center", va="center", bbox=_BEHIND_NOTE)
        axes.set(xlabel=self.x_label, ylabel=self.y_label, ylim=self.y_range)
        if self.x_range:
            axes.set_xlim(self.x_range)
        if self.percent:
            percent_axis(axes.yaxis)
        if self.whole_x:
            axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        if self.x_range and self.x_range[1] >= _LONG_NUMBER:
            axes.locator_params(axis="x", nbins=5)
        if self.labels:
            legend_below(axes, self.labels)


def weekly_prevalence(
    lines: Sequence[Line], highest: float, weeks: int, rounds: Sequence[int]
) -> Lines:
    """With a triangle at the top for each round."""
    top = max(0.01, 1.1 * highest)
    marks = Line(rounds, [0.98 * top] * len(rounds), BLACK, width=0, marker="v")
    return Lines([*lines, marks], tr("Week"), tr("Prevalence"), (0, top), (0, max(1, weeks)))
