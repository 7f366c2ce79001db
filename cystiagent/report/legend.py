"""A legend under a chart."""

import math
from collections.abc import Collection
from typing import Any

from cystiagent.report.charts import shortened

ROW_HEIGHT = 0.2  # inches
_ROW = 44  # characters that fit in a row


def legend_below(axes: Any, labels: Collection[str]) -> None:
    from matplotlib.transforms import offset_copy

    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.43, 0),
        bbox_transform=offset_copy(axes.transAxes, axes.figure, y=-0.45),  # inches
        ncols=legend_shape(labels)[1],
        columnspacing=1,
        handlelength=2.6,
        handletextpad=0.3,
    )


def height_with_legend(labels: Collection[str]) -> float:
    return 3.2 + ROW_HEIGHT * legend_shape(labels)[0]


def legend_label(name: str) -> str:
    return f" {shortened(name, _ROW)}"  # matplotlib leaves out what starts with _


def legend_shape(labels: Collection[str]) -> tuple[int, int]:
    """Its rows and columns."""
    columns = 2 if max(map(len, labels), default=0) <= _ROW // 2 - 3 else 1
    return math.ceil(len(labels) / columns), columns
