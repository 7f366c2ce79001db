"""The main tables of a report, as a notebook shows them."""

from html import escape
from typing import Any

import pandas as pd

from cystiagent.formats.wording import percent
from cystiagent.model.outcomes import PREVALENCES
from cystiagent.report.page import Table
from cystiagent.report.plots import as_study, has_main_charts
from cystiagent.report.writing import page_of
from cystiagent.storage.study import Study

_MOST_ROWS = 30
_MORE_TABLES = {"calibration": 3}  # elsewhere the first open table of the page is enough
# A notebook would take the text between two dollar signs for a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def as_html(shown: Any) -> str:
    study = as_study(shown)
    parts = [f"<p><b>{escape(repr(shown)[1:-1])}</b></p>"]
    for table in _tables(study):
        caption = table.caption
        if len(table.cells) > _MOST_ROWS:
            caption = f"The first {_MOST_ROWS} of {len(table.cells):,} rows. {caption}"
        parts.append(_cells(table.cells.head(_MOST_ROWS)))
        parts += [f"<p><small>{escape(caption)}</small></p>"] if caption else []
    parts += [f"<p><b>Caution.</b> {escape(note)}</p>" for note in getattr(shown, "notes", ())]
    return f'<div class="{_NO_FORMULAS}">{"".join(parts)}</div>'


def _cells(table: pd.DataFrame) -> str:
    def row(tag: str, cells: Any) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in table.itertuples(index=False))
    return f"<table><thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>"


def _tables(shown: Any) -> list[Table]:
    if not isinstance(shown, Study):
        return [_this_week(shown)]
    if shown.kind == "run":
        return _run_tables(shown)
    sections = page_of(shown).sections
    if shown.kind == "plan":  # its strategies stand beside its main charts
        sections = [one for one in sections if has_main_charts(one, shown.kind)]
    tables = [block for one in sections for block in one.blocks if isinstance(block, Table)]
    return [one for one in tables if not one.folded][: _MORE_TABLES.get(shown.kind, 1)] or tables[
        :1
    ]


def _run_tables(results: Any) -> list[Table]:
    """Without the page, whose maps and replay need new runs."""
    from cystiagent.report.pages.run import page as run

    if run.has_headline(results):
        return run.effect_tables(results)
    last = results.weekly().query("week == week.max()").drop(columns="week")
    cells = last.map(lambda cell: cell if isinstance(cell, str) else f"{cell:.4g}")
    return [Table(cells, "The last week. Low and high hold the middle 95% of runs.")]


def _this_week(simulation: Any) -> Table:
    now = simulation.outcomes()
    return Table(
        pd.DataFrame([{name: percent(now[name]) for name in PREVALENCES}]),
        "The prevalences of this week. history() has every week and outcome.",
    )
