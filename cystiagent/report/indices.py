"""Bar charts of sensitivity indices, for every model."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import MISSING, interval
from cystiagent.report.charts import BLACK, BLUE, GREY, VERMILION
from cystiagent.report.page import Chart


def strongest_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("estimate", key=abs, ascending=False, kind="stable")


def correlation_chart(
    name: str, title: str, rows: pd.DataFrame, label: str = "PRCC", greyed: Collection[str] = ()
) -> Chart:
    """Rows of `partial_correlations` for one outcome. The `greyed` parameters are drawn grey."""
    rows = rows.sort_values("estimate")
    colours = np.where(
        rows["parameter"].isin(list(greyed)), GREY, np.where(rows["estimate"] > 0, VERMILION, BLUE)
    )

    def draw(axes: Any) -> None:
        draw_bars(axes, rows, color=colours.tolist())
        axes.set(xlim=(-1, 1), xlabel=label)

    return Chart(name, title, draw, bars_height(len(rows)))


def bars_height(bars: int) -> float:
    return 1.3 + 0.2 * bars


def draw_bars(
    axes: Any, rows: pd.DataFrame, shift: float = 0, height: float = 0.75, **style: Any
) -> None:
    places = np.arange(len(rows))
    axes.barh(places + shift, rows["estimate"], height, **style)
    axes.hlines(places + shift, rows["low"], rows["high"], BLACK, linewidth=0.8)
    axes.axvline(0, color=BLACK, linewidth=0.6)
    axes.set(yticks=places, yticklabels=rows["parameter"], ylim=(-0.7, max(1, len(rows)) - 0.3))
    axes.tick_params(axis="y", labelsize=9, length=0)
    axes.grid(False, axis="y")


def index_cells(table: pd.DataFrame) -> pd.DataFrame:
    """Every index with its interval and p-value, as text."""
    return pd.DataFrame(
        {
            "Outcome": row["outcome"],
            "Parameter": row["parameter"],
            "Index": row["index"].replace("_", " "),
            "Estimate (95% confidence interval)": interval(
                row["estimate"], row["low"], row["high"], "{:z.2f}".format
            ),
            "p": _p_value(row["p_value"]),
        }
        for _, rows in table.groupby("outcome", sort=False)
        for row in strongest_first(rows).to_dict("records")
    )


def _p_value(value: float) -> str:
    return MISSING if np.isnan(value) else "<0.0001" if value < 1e-4 else f"{value:.4f}"
