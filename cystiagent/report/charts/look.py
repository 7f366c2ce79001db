"""The look of all charts, whoever draws them."""

import textwrap
from unicodedata import east_asian_width

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, ORANGE, BLACK = "#0072B2", "#D55E00", "#E69F00", "#000000"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, "#56B4E9", BLACK)
GREY, GRID, RIM, WHITE = "#6B7280", "#E5E7EB", "#374151", "#FFFFFF"
# From low to high: nine steps of viridis (van der Walt and Smith 2015), backwards.
SHADES = (
    *("#FDE725", "#ADDC30", "#5EC962", "#28AE80", "#21918C"),
    *("#2C728E", "#3B528B", "#472D7B", "#440154"),
)
DASHED, DOTTED = (3.7, 1.6), (1, 1.65)
DASHES = ((), (4, 1, 1, 1), DOTTED)  # for lines that colours alone would not tell apart
BAND_OPACITY = 0.2
INCH = 72  # points
WIDTH = 4.6  # inches, which stays readable on a phone
LEGEND_ROW = 0.2  # inches
TITLE_SIZE, TEXT_SIZE, SMALL_SIZE = 11, 10, 9  # points
RIM_WIDTH = 0.4  # points
SLANT = 30  # degrees, of names that do not fit side by side

# Shares of the font's size, for letters that are not as wide as a digit.
_LETTERS = dict.fromkeys("fijlrtI.,:;'()- ", 0.36) | dict.fromkeys("mwMW%@…", 1.0)


def text_width(text: str, size: float = TEXT_SIZE) -> float:
    """About that of its longest line, in points."""
    return size * max(sum(map(_letter_width, line)) for line in text.split("\n"))


def _letter_width(letter: str) -> float:
    if east_asian_width(letter) == "W":
        return 1.0
    return _LETTERS.get(letter, 0.72 if letter.isupper() else 0.64)


def shortened(text: str, width: int) -> str:
    """Cut in the middle, since labels often differ at either end."""
    if len(text) <= width:
        return text
    return text[: width // 2] + "\N{HORIZONTAL ELLIPSIS}" + text[-((width - 1) // 2) :]


def title_lines(title: str) -> list[str]:
    return textwrap.wrap(shortened(title, 80), 46)


def as_percent(share: float) -> str:
    return f"{100 * share:z.6g}%"
