"""What a notebook shows of a single run that is under way."""

from typing import Any

import pandas as pd

from cystiagent.formats.wording import percent
from cystiagent.model.outcomes import PREVALENCES
from cystiagent.report.charts.courses import HOST_COLOURS, HOSTS, prevalence_chart
from cystiagent.report.charts.marks import Line, Marker
from cystiagent.report.page import Charts, Page, Section, Table


def simulation_page(simulation: Any) -> Page:
    history, now = simulation.history(), simulation.outcomes()
    rounds = [*simulation.scenario.action_weeks(), *simulation._acted]
    marker: Marker = "o" if len(history) == 1 else ""
    charts = []
    for outcome, title in HOSTS.items():
        line = Line(history.index, history[outcome], HOST_COLOURS[outcome], marker=marker)
        charts.append(prevalence_chart(outcome, title, [line], line.y, rounds))
    table = Table(
        pd.DataFrame([{name: percent(now[name]) for name in PREVALENCES}]),
        "The prevalences of this week. history() has every week and outcome.",
    )
    return Page("", [], [Section("", [table, Charts(charts)])])
