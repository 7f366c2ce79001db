"""The charts of a calibration: its runs against the surveys, and its fitted values."""

import numpy as np
import pandas as pd

from cystiagent.locale.language import mark, tr
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.look import BLACK, BLUE, DASHED, GREY, ORANGE
from cystiagent.report.charts.marks import Bars, Intervals, Line, Mark, Marker, points
from cystiagent.report.charts.rows import row_axis
from cystiagent.report.parts import Row
from cystiagent.report.words import on_lines, survey_words

_BARS = "#4D9CC9"  # a lighter blue, under other marks
_SOURCES: dict[str, tuple[str, float, str, Marker]] = {  # with how far each lies from its row
    "posterior": (mark("posterior"), -0.15, BLUE, "o"),
    "representative": (mark("representative"), 0.15, ORANGE, "s"),
}


def fit_chart(name: str, title: str, fit: pd.DataFrame, label: str) -> Chart:
    """A row for each survey in the rows of `goodness_of_fit()`, and a colour for each source."""
    several = fit["source"].nunique() > 1
    marks: list[Mark] = []
    for source, rows in fit.groupby("source"):
        words, shift, colour, marker = _SOURCES[str(source)]
        places = np.arange(len(rows)) + (shift if several else 0)
        marks += [
            Intervals(places, rows["low"], rows["high"], colour, sideways=True),
            points(rows["median"], places, colour, marker, 5, label=tr(words) if several else ""),
        ]
    target = tr("target") if several else ""
    marks.append(points(rows["target"], range(len(rows)), BLACK, "|", 18, label=target))
    x = Axis(label, from_zero(fit[["high", "target"]]), percent=True)
    y = row_axis(on_lines(survey_words(survey), 20) for survey in rows["outcome"])
    return Chart(name, title, marks, x, y, 1.4 + 0.5 * len(rows))


def posterior_chart(posterior: pd.DataFrame, estimate: Row, title: str, verdict: str) -> Chart:
    name, prior = estimate["parameter"], (estimate["prior_low"], estimate["prior_high"])
    draws, y = _histogram(posterior[name], posterior["weight"], np.linspace(*prior, 17))
    flat = Line(prior, [1 / len(draws.places)] * 2, GREY, dashes=DASHED)
    representative = points([estimate["representative"]], [0], ORANGE, "^", 6, rim=BLACK)
    x = Axis(f"{name}: {verdict}", prior)
    return Chart(name, title, [draws, flat, representative], x, y, 2.4)


def factor_chart(posterior: pd.DataFrame, name: str, title: str) -> Chart:
    values = posterior[name].clip(lower=1e-3)
    limits = min(values.min(), 0.3), max(values.max(), 3)
    draws, y = _histogram(values, posterior["weight"], np.geomspace(*limits, 25))
    x = Axis(tr("Times that of northern Peru"), (limits[0] / 1.25, limits[1] * 1.25), log=2)
    return Chart(name, title, [draws, Line([1, 1], y.limits, GREY, dashes=DASHED)], x, y, 2.4)


def _histogram(values: pd.Series, weights: pd.Series, edges: np.ndarray) -> tuple[Bars, Axis]:
    shares, _ = np.histogram(values, edges, weights=weights)
    draws = Bars((edges[:-1] + edges[1:]) / 2, shares, np.diff(edges), [_BARS] * len(shares))
    return draws, Axis(tr("Share of draws"), from_zero(shares), percent=True)
