"""The look of all charts, whether matplotlib draws them or not."""

import textwrap
from typing import Any

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, ORANGE, BLACK = "#0072B2", "#D55E00", "#E69F00", "#000000"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, "#56B4E9", BLACK)
GREY, GRID = "#6B7280", "#E5E7EB"
WIDTH = 4.6  # inches, which stays readable on a phone
TITLE_SIZE, TEXT_SIZE, LEGEND_SIZE = 11, 10, 9  # points
BAND_OPACITY = 0.2


def shortened(text: str, width: int) -> str:
    """Cut in the middle, since labels often differ at either end."""
    if len(text) <= width:
        return text
    return text[: width // 2] + "\N{HORIZONTAL ELLIPSIS}" + text[-((width - 1) // 2) :]


def title_lines(title: str) -> list[str]:
    return textwrap.wrap(shortened(title, 80), 46)


def as_percent(share: float) -> str:
    return f"{100 * share:z.6g}%"


def percent_axis(axis: Any) -> None:
    axis.set_major_formatter(lambda share, _: as_percent(share))


def band(axes: Any, x: Any, middle: Any, low: Any, high: Any, colour: str, **line: Any) -> None:
    """A line inside its shaded interval."""
    axes.fill_between(x, low, high, color=colour, alpha=BAND_OPACITY, linewidth=0)
    axes.plot(x, middle, color=colour, **line)
