"""The charts of a report as one matplotlib figure, for `plot`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cystiagent.checks.names import known_name, plain_name
from cystiagent.errors import InputError
from cystiagent.model.district import District
from cystiagent.model.village import Village
from cystiagent.report.figures import figure_of
from cystiagent.report.lines import Line, Lines, weekly_prevalence
from cystiagent.report.page import Chart, Charts, Section
from cystiagent.report.pages.run.page import HOSTS, chart_sections
from cystiagent.report.writing import page_of
from cystiagent.storage.study import Study
from cystiagent.studies.simulation.results import Results

_MOST_BY_DEFAULT = 4
# The first chart of the main group, where that is not the first group of the page.
_MAIN = {"plan": "frontier", "district-run": "taeniasis"}


def plot(shown: Any, names: str | Iterable[str] | None) -> Figure:
    shown = as_study(shown)
    if names is None:
        return figure_of(_main_charts(shown))
    wanted = [names] if isinstance(names, str) else list(names)
    found: dict[str, Chart] = {}
    for group in _groups(shown):
        found |= {chart.name: chart for chart in group}
        if set(map(plain_name, wanted)) <= set(map(plain_name, found)):
            break
    unknown = [name for name in wanted if plain_name(name) not in map(plain_name, found)]
    if unknown or not wanted:
        problem = f"unknown chart {str(unknown[0])!r}" if unknown else "no chart is named"
        raise InputError(f"{problem}. Choose from: {', '.join(found)}.")
    return figure_of([found[known_name(name, found, "chart")] for name in wanted])


def as_study(shown: Any) -> Any:
    """A village or a district is shown as its check is."""
    if isinstance(shown, Village):
        from cystiagent.studies.village_check import check_village

        return check_village(shown)
    if isinstance(shown, District):
        from cystiagent.studies.district.check import check_district

        return check_district(shown)
    return shown


def has_main_charts(section: Section, kind: str) -> bool:
    groups = (block.panels for block in section.blocks if isinstance(block, Charts))
    return any(chart.name == _MAIN[kind] for group in groups for chart in group)


def _main_charts(shown: Any) -> Sequence[Chart]:
    groups = (group for group in _groups(shown) if not group[0].name.startswith("epilepsy-"))
    if (first := next(groups, None)) is None:
        raise InputError("the report of these results has no chart. Their figures are in tables().")
    if main := _MAIN.get(getattr(shown, "kind", "")):
        first = next((group for group in groups if group[0].name == main), first)
    return first[:_MOST_BY_DEFAULT]


def _groups(shown: Any) -> Iterator[Sequence[Chart]]:
    """The charts that stand together in the page. Those that need new runs come last."""
    if not isinstance(shown, Study):
        yield _history_charts(shown.history(), [*shown.scenario.action_weeks(), *shown._acted])
        return
    sections = chart_sections(shown) if isinstance(shown, Results) else page_of(shown).sections
    for section in sections:
        yield from (one.panels for one in section.blocks if isinstance(one, Charts) and one.panels)


def _history_charts(history: pd.DataFrame, rounds: Sequence[int]) -> list[Chart]:
    return [
        Chart(outcome, label, _history(history[outcome], rounds, colour), 2.7)
        for outcome, (label, colour) in HOSTS.items()
    ]


def _history(shares: pd.Series, rounds: Sequence[int], colour: str) -> Lines:
    weeks = len(shares) - 1
    line = Line(shares.index, shares, colour, marker="" if weeks else "o")
    return weekly_prevalence([line], shares.max(), weeks, rounds)
