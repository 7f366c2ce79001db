"""The look of all figures."""

import io
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from cystiagent.report.page import Chart

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, ORANGE, BLACK = "#0072B2", "#D55E00", "#E69F00", "#000000"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, "#56B4E9", BLACK)
GREY = "#6B7280"
WIDTH = 4.6  # inches, which stays readable on a phone

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "grid.color": "#E5E7EB",
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "cystiagent",  # the same figure gives the same file
    "text.parse_math": False,  # a $ in a user's name is only a $
}


def render(chart: Chart, file_type: str) -> bytes:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser has the fonts for a user's text
        figure = Figure((WIDTH, chart.height))
        axes = figure.add_subplot()
        figure.suptitle(shortened(chart.title, 48), fontweight="bold", fontsize=11)
        chart.draw(axes)
        figure.tight_layout()
        figure.set_layout_engine(None)  # or saving would draw it all twice
        image = io.BytesIO()
        metadata = {"Date": None, "Creator": None} if file_type == "svg" else None
        figure.savefig(image, format=file_type, dpi=200, metadata=metadata)
    return image.getvalue()


def shortened(text: str, width: int) -> str:
    """Cut in the middle, since labels often differ at either end."""
    if len(text) <= width:
        return text
    return text[: width // 2] + "\N{HORIZONTAL ELLIPSIS}" + text[-((width - 1) // 2) :]


def percent_axis(axis: Any) -> None:
    axis.set_major_formatter(lambda share, _: f"{100 * share:z.6g}%")


def band(axes: Any, x: Any, middle: Any, low: Any, high: Any, colour: str, **line: Any) -> None:
    """A line inside its shaded interval."""
    axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.plot(x, middle, color=colour, **line)
