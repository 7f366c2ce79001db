"""Households on a map, as plain data, which both matplotlib and `svg/` can draw."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.locale.language import tr

# From low to high: nine steps of viridis (van der Walt and Smith 2015), backwards.
SHADES = (
    *("#FDE725", "#ADDC30", "#5EC962", "#28AE80", "#21918C"),
    *("#2C728E", "#3B528B", "#472D7B", "#440154"),
)
RIM, RIM_WIDTH = "#374151", 0.4  # points
_MOST_AS_SHAPES = 2_000  # more points than this are drawn as one picture, to keep the page small


@dataclass(frozen=True)
class HouseholdMap:
    """The `draw` of a chart. Each household is a dot, which is empty if it has no value."""

    x: NDArray[np.float64]  # metres from the south-west corner
    y: NDArray[np.float64]
    values: NDArray[np.float64]
    label: str

    @classmethod
    def of(cls, census: pd.DataFrame, values: Any, label: str) -> Self:
        """The highest come last, and so are drawn on top."""
        values = np.asarray(values, float)
        order = np.argsort(np.nan_to_num(values, nan=-1))
        x, y = ((census[axis] - census[axis].min()).to_numpy(float)[order] for axis in "xy")
        return cls(x, y, values[order], label)

    @property
    def crowded(self) -> bool:
        return len(self.x) > _MOST_AS_SHAPES

    @property
    def diameter(self) -> float:
        """Of a dot, in points."""
        return float(np.clip(4_000 / len(self.x), 1, 28) ** 0.5)

    @property
    def axis_labels(self) -> tuple[str, str]:
        return tr("Metres east"), tr("Metres north")

    def __call__(self, axes: Any) -> None:
        from matplotlib.colors import LinearSegmentedColormap

        dots = axes.scatter(
            self.x,
            self.y,
            c=self.values,
            s=self.diameter**2,
            cmap=LinearSegmentedColormap.from_list("shades", SHADES),
            edgecolors=RIM,
            linewidths=0 if self.crowded else RIM_WIDTH,
            rasterized=self.crowded,
            plotnonfinite=True,
        )
        axes.figure.colorbar(dots, ax=axes, label=self.label, shrink=0.85)
        axes.set(xlabel=self.axis_labels[0], ylabel=self.axis_labels[1])
        axes.set_aspect("equal", adjustable="datalim")
