"""Bar charts of sensitivity indices, for every model."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from cystiagent.formats.wording import MISSING, interval
from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.look import BLUE, GREY, VERMILION
from cystiagent.report.charts.rows import bar_chart, bars


def strongest_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("estimate", key=abs, ascending=False, kind="stable")


def correlation_chart(
    name: str, title: str, rows: pd.DataFrame, label: str = "PRCC", greyed: Collection[str] = ()
) -> Chart:
    """Rows of `partial_correlations` for one outcome. The `greyed` parameters are drawn grey."""
    rows = rows.sort_values("estimate", ascending=False)
    by_sign = np.where(rows["estimate"] > 0, VERMILION, BLUE)
    marks = bars(rows, np.where(rows["parameter"].isin(list(greyed)), GREY, by_sign))
    return bar_chart(name, title, marks, Axis(label, (-1, 1)), rows["parameter"])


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
