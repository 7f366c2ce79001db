"""What a notebook shows of a single run that is under way."""

from typing import Any

import pandas as pd

from cystiagent.formats.wording import percent
from cystiagent.model.outcomes import PREVALENCES
from cystiagent.report.lines import Line, weekly_prevalence
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.pages.run.page import HOSTS


def simulation_page(simulation: Any) -> Page:
    history, now = simulation.history(), simulation.outcomes()
    weeks, rounds = len(history) - 1, [*simulation.scenario.action_weeks(), *simulation._acted]
    charts = []
    for outcome, (title, colour) in HOSTS.items():
        line = Line(history.index, history[outcome], colour, marker="" if weeks else "o")
        charts.append(
            Chart(outcome, title, weekly_prevalence([line], line.y.max(), weeks, rounds), 2.7)
        )
    table = Table(
        pd.DataFrame([{name: percent(now[name]) for name in PREVALENCES}]),
        "The prevalences of this week. history() has every week and outcome.",
    )
    return Page("", [], [Section("", [table, Charts(charts)])])
