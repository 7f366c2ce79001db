"""Charts as matplotlib figures. No other module needs matplotlib, which is slow to import."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.transforms import offset_copy

from cystiagent.formats.wording import number
from cystiagent.report.charts import look
from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.marks import Bars, Dots, Intervals, Line, Mark, Text
from cystiagent.report.charts.ticks import LONG_NUMBER, ticks

_DPI = 200
_TITLE_GAP = 10  # points
_BEHIND_TEXT = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=look.COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # or each drawing would measure all ticks again to place a title
    "axes.titlesize": look.TITLE_SIZE,
    "axes.titleweight": "bold",
    "grid.color": look.GRID,
    "font.size": look.TEXT_SIZE,
    "legend.frameon": False,
    "legend.fontsize": look.SMALL_SIZE,
    "svg.fonttype": "none",
    "svg.hashsalt": "cystiagent",  # the same figure gives the same file
    "text.parse_math": False,  # a $ in a user's name is only a $
}


class ReportFigure(Figure):
    """Keeps the reports' look whenever it is drawn. pyplot does not know of it."""

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(_STYLE):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        with mpl.rc_context(_STYLE):
            super().savefig(fname, **{"dpi": _DPI, **options})

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """For a notebook, at twice the pixels of its size on the screen."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue(), {"width": round(self.get_figwidth() * _DPI / 2)}


def figure_of(charts: Sequence[Chart]) -> Figure:
    """The charts in rows of two, each as large as in a report."""
    columns = min(2, len(charts))
    heights = [
        max(chart.full_height for chart in charts[first : first + columns])
        for first in range(0, len(charts), columns)
    ]
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser has the fonts for a user's text
        figure = ReportFigure((look.WIDTH * columns, sum(heights)))
        grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
        for place, chart in enumerate(charts):
            axes = figure.add_subplot(grid[place])
            draw(chart, axes)
            title = "\n".join(look.title_lines(chart.title))
            if len(charts) == 1:
                figure.suptitle(title, fontweight="bold", fontsize=look.TITLE_SIZE)
            else:
                axes.set_title(title, pad=_TITLE_GAP)
        figure.tight_layout()
        figure.set_layout_engine(None)  # or saving would draw it all twice
    return figure


def as_png(chart: Chart) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure_of([chart]).savefig(image, format="png")
    return image.getvalue()


def draw(chart: Chart, axes: Any) -> None:
    """All but the title."""
    for mark in chart.marks:
        _draw_mark(mark, chart, axes)
    _set_axis(chart.x, "x", axes)
    _set_axis(chart.y, "y", axes)
    if chart.y.names:
        axes.tick_params("y", length=0, gridOn=False)
    if chart.slant_depth:
        for label in axes.get_xticklabels():
            label.set(rotation=look.SLANT, ha="right", rotation_mode="anchor")
    if chart.same_scale:  # matplotlib widens an axis only if its limits are not fixed
        axes.update_datalim(np.transpose([chart.x.limits, chart.y.limits]))
        axes.set(xmargin=0, ymargin=0, aspect="equal", adjustable="datalim")
    else:
        axes.set(xlim=chart.x.limits, ylim=chart.y.limits)
    if bar := chart.colour_bar:
        shades = LinearSegmentedColormap.from_list("shades", look.SHADES)
        scale = ScalarMappable(Normalize(*bar.limits), shades)
        axes.figure.colorbar(scale, ax=axes, label=bar.label, shrink=0.85)
    if chart.legend:
        drop = 0.45 + chart.slant_depth / look.INCH  # inches
        axes.legend(
            [line for line in axes.lines if not line.get_label().startswith("_")],
            [f" {label}" for _, label in chart.legend],
            loc="upper center",
            bbox_to_anchor=(0.3 if chart.y.names else 0.43, 0),
            bbox_transform=offset_copy(axes.transAxes, axes.figure, y=-drop),
            ncols=chart.legend_shape[1],
            columnspacing=1,
            handlelength=2.6,
            handletextpad=0.3,
        )


def _set_axis(axis: Axis, name: str, axes: Any) -> None:
    """Plain numbers are left to matplotlib, so that they follow if a user changes the limits."""
    drawn = getattr(axes, f"{name}axis")
    drawn.set_label_text(axis.label)
    if axis.log:
        axes.set(**{f"{name}scale": "log"})
        drawn.minorticks_off()
    if axis.log or axis.names is not None:
        marked = ticks(axis, 7)
        size = look.SMALL_SIZE if axis.names else look.TEXT_SIZE
        drawn.set_ticks(list(marked), list(marked.values()), fontsize=size)
        return
    is_long = axis.limits[1] >= LONG_NUMBER
    if name == "x":
        axes.locator_params("x", nbins=3 if is_long else 6)
    axes.locator_params(name, integer=axis.whole, min_n_ticks=1 if axis.whole else 2)
    if axis.percent or is_long:
        drawn.set_major_formatter(lambda at, _: look.as_percent(at) if axis.percent else number(at))


def _draw_mark(mark: Mark, chart: Chart, axes: Any) -> None:
    match mark:
        case Line():
            _draw_line(mark, chart, axes)
        case Intervals():
            strokes = axes.hlines if mark.sideways else axes.vlines
            strokes(
                mark.places, mark.low, mark.high, mark.colour, lw=mark.width, alpha=mark.opacity
            )
        case Bars():
            bars = axes.barh if mark.sideways else axes.bar
            lengths = np.subtract(mark.values, mark.base)
            bars(mark.places, lengths, mark.breadth, mark.base, color=mark.colours)
        case Dots():
            rim = {"edgecolors": look.RIM, "linewidths": 0 if mark.crowded else look.RIM_WIDTH}
            areas = mark.diameters**2
            axes.scatter(mark.x, mark.y, areas, mark.colours, rasterized=mark.crowded, **rim)
        case Text():
            place = {"xytext": (0, mark.rise), "textcoords": "offset points", "va": "center"}
            ink = {"color": mark.colour} if mark.colour else {"bbox": _BEHIND_TEXT}
            axes.annotate(mark.words, (mark.x, mark.y), ha="center", size=mark.size, **place, **ink)


def _draw_line(line: Line, chart: Chart, axes: Any) -> None:
    x, y = np.asarray(line.x, float), np.asarray(line.y, float)
    if line.band:
        axes.fill_between(x, *line.band, color=line.colour, alpha=look.BAND_OPACITY, linewidth=0)
    if not line.width:  # so that a point on the edge can be drawn whole
        inside = chart.x.holds(x) & chart.y.holds(y)
        x, y = x[inside], y[inside]
    axes.plot(
        x,
        y,
        color=line.colour,
        linewidth=line.width,
        linestyle=(0, line.dashes) if line.dashes else "-",
        marker=line.marker,
        markersize=line.marker_size,
        markeredgecolor=line.rim or line.colour,
        alpha=line.opacity if line.opacity < 1 else None,
        label=f" {line.label}" if line.label else None,  # matplotlib leaves out what starts with _
        clip_on=bool(line.width or not len(x)),
    )
