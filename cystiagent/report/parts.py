"""What the pages of villages and districts share."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent
from cystiagent.report.page import Table
from cystiagent.report.words import scenario_names, stored_scenarios
from cystiagent.storage.study import Study

Row = Mapping[Any, Any]  # of a table of results

_FORMATS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("taeniasis_before", "taeniasis_last_round", "taeniasis_end"), percent),
    **dict.fromkeys(("pig_cysticercosis_before", "pig_cysticercosis_end"), percent),
    **dict.fromkeys(("carrier_years_averted", "pig_infections_averted"), number),
    "carrier_years_averted_share": whole_percent,
}


def figures(row: Row) -> dict[str, str]:
    """The measures in a summary's row as text, for the placeholders that are named after them."""
    return {name: show(row[name]) for name, show in _FORMATS.items() if name in row}


def paragraph(*sentences: str) -> str:
    """Those that are not empty."""
    return " ".join(filter(None, sentences))


def names_in(study: Study[Any]) -> dict[str, str]:
    """How each of its scenarios is shown."""
    return scenario_names(stored_scenarios(study))


def first_rows(cells: pd.DataFrame, most: int, caption: str, if_cut: str) -> Table:
    return Table(cells.head(most), paragraph(caption, if_cut if len(cells) > most else ""))
