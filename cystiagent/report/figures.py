"""Charts as matplotlib figures."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from cystiagent.report.charts import (
    COLOURS,
    GRID,
    LEGEND_SIZE,
    TEXT_SIZE,
    TITLE_SIZE,
    WIDTH,
    title_lines,
)
from cystiagent.report.page import Chart

_DPI = 200
_TITLE_GAP = 10  # points

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # or each drawing would measure all ticks again to place a title
    "axes.titlesize": TITLE_SIZE,
    "axes.titleweight": "bold",
    "grid.color": GRID,
    "font.size": TEXT_SIZE,
    "legend.frameon": False,
    "legend.fontsize": LEGEND_SIZE,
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
        max(chart.height for chart in charts[first : first + columns])
        for first in range(0, len(charts), columns)
    ]
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser has the fonts for a user's text
        figure = ReportFigure((WIDTH * columns, sum(heights)))
        grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
        for place, chart in enumerate(charts):
            axes = figure.add_subplot(grid[place])
            chart.draw(axes)
            title = "\n".join(title_lines(chart.title))
            if len(charts) == 1:
                figure.suptitle(title, fontweight="bold", fontsize=TITLE_SIZE)
            else:
                axes.set_title(title, pad=_TITLE_GAP + _legend_above(axes))
        figure.tight_layout()
        figure.set_layout_engine(None)  # or saving would draw it all twice
    return figure


def _legend_above(axes: Any) -> float:
    """How far a legend rises above the axes, in points."""
    if (legend := axes.get_legend()) is None:
        return 0
    return float(max(0, legend.get_window_extent().y1 - axes.bbox.y1) * 72 / axes.figure.dpi)


def render(chart: Chart, file_type: str) -> bytes:
    image = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if file_type == "svg" else None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure_of([chart]).savefig(image, format=file_type, metadata=metadata)
    return image.getvalue()
