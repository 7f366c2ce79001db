"""The main tables of a report, as a notebook shows them."""

from html import escape
from typing import Any

import pandas as pd

from cystiagent.model.district import District
from cystiagent.model.village import Village
from cystiagent.report.page import Page, Table
from cystiagent.report.pages.simulation import simulation_page
from cystiagent.report.writing import page_of
from cystiagent.storage.study import Study

_MOST_ROWS = 30
# A notebook would take the text between two dollar signs for a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def page_shown(shown: Any) -> Page:
    """The page of results or of a simulation. That of a village or a district is its check."""
    if isinstance(shown, Village):
        from cystiagent.studies.village_check import check_village

        shown = check_village(shown)
    elif isinstance(shown, District):
        from cystiagent.studies.district.check import check_district

        shown = check_district(shown)
    return page_of(shown) if isinstance(shown, Study) else simulation_page(shown)


def as_html(shown: Any) -> str:
    page = page_shown(shown)
    parts = [f"<p><b>{escape(repr(shown)[1:-1])}</b></p>"]
    for table in page.main_tables or _first_table(page):
        caption = table.caption
        if len(table.cells) > _MOST_ROWS:
            caption = f"The first {_MOST_ROWS} of {len(table.cells):,} rows. {caption}"
        parts.append(_cells(table.cells.head(_MOST_ROWS)))
        parts += [f"<p><small>{escape(caption)}</small></p>"] if caption else []
    parts += [f"<p><b>Caution.</b> {escape(note)}</p>" for note in getattr(shown, "notes", ())]
    return f'<div class="{_NO_FORMULAS}">{"".join(parts)}</div>'


def _first_table(page: Page) -> list[Table]:
    """One that is open, if there is any."""
    tables = [block for block in page.blocks() if isinstance(block, Table)]
    return sorted(tables, key=lambda table: table.folded)[:1]


def _cells(table: pd.DataFrame) -> str:
    def row(tag: str, cells: Any) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in table.itertuples(index=False))
    return f"<table><thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>"
