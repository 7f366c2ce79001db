"""What a chart can hold. Places are in the units of its axes, and sizes in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from cystiagent.report.charts.look import BLACK

Marker = Literal["", "o", "v", "^", "s", "D", "*", "|"]  # as in matplotlib


@dataclass(frozen=True)
class Line:
    """A line with a gap at each missing value, or its points alone."""

    x: Any
    y: Any
    colour: str
    width: float = 1.5  # 0 leaves only the markers
    dashes: tuple[float, ...] = ()  # the lengths of strokes and gaps, in widths
    marker: Marker = ""
    marker_size: float = 4
    rim: str = ""  # the colour of a marker's edge, if it has its own
    opacity: float = 1
    band: tuple[Any, Any] | None = None  # its low and high edges
    label: str = ""  # in the legend


@dataclass(frozen=True)
class Intervals:
    """A stroke from low to high at each place along x, or along y if they lie `sideways`."""

    places: Any
    low: Any
    high: Any
    colour: str = BLACK
    width: float = 1.5
    opacity: float = 1
    sideways: bool = False


@dataclass(frozen=True)
class Bars:
    """A bar from the `base` to each value. They stand as `Intervals` do."""

    places: Any
    values: Any
    breadth: Any  # of all, or of each
    colours: Sequence[str]
    base: float = 0
    sideways: bool = False


@dataclass(frozen=True)
class Dots:
    """Circles, each with its own size and colour. Later ones lie on top."""

    x: Any
    y: Any
    diameters: Any
    colours: Sequence[str]  # "none" leaves a circle empty

    @property
    def crowded(self) -> bool:
        """Whether they are so many that their rims would hide their colours."""
        return len(self.x) > 2_000


@dataclass(frozen=True)
class Text:
    """A few words, centred on a place or `rise` points above it."""

    x: float
    y: float
    words: str
    rise: float = 0
    size: float = 8
    colour: str = ""  # without one, it is black on white, to be read among other marks


Mark = Line | Intervals | Bars | Dots | Text


def points(x: Any, y: Any, colour: str, marker: Marker, size: float = 4, **look: Any) -> Line:
    return Line(x, y, colour, width=0, marker=marker, marker_size=size, **look)


def key(colour: str, marker: Marker, label: str, rim: str = "") -> Line:
    """An entry in the legend, for marks that have none of their own."""
    return points([], [], colour, marker, 7, label=label, rim=rim)
