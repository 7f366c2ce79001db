"""The charts of a report as one matplotlib figure, for `plot`."""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from cystiagent.checks.names import known_name, plain_name
from cystiagent.errors import InputError
from cystiagent.report.charts.chart import Chart
from cystiagent.report.figures import figure_of
from cystiagent.report.notebook import page_shown

_MOST_BY_DEFAULT = 4


def plot(shown: Any, names: str | Iterable[str] | None) -> Figure:
    page = page_shown(shown)
    if names is None:
        if charts := page.main_charts or next(page.chart_groups(), ()):
            return figure_of(charts[:_MOST_BY_DEFAULT])
        raise InputError("the report of these results has no chart. Their figures are in tables().")
    wanted = [names] if isinstance(names, str) else list(names)
    found: dict[str, Chart] = {}
    for group in page.chart_groups():  # no further than needed, since some take new runs
        found |= {chart.name: chart for chart in group}
        if wanted and set(map(plain_name, wanted)) <= set(map(plain_name, found)):
            return figure_of([found[known_name(name, found, "chart")] for name in wanted])
    known = ", ".join(found)
    if not wanted:
        raise InputError("no chart is named. Choose from: {known}.", field="charts", known=known)
    name = next(str(name) for name in wanted if plain_name(name) not in map(plain_name, found))
    raise InputError(
        "unknown chart {name!r}. Choose from: {known}.", field="charts", name=name, known=known
    )
