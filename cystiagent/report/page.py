"""What a report is made of. Every string is plain text, and is escaped when the page is written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """One panel. `name` is that of its file when saved.

    `draw` gets its matplotlib axes. A page draws `Lines` and a `HouseholdMap` more quickly itself.
    """

    name: str
    title: str
    draw: Callable[[Any], None]
    height: float = 3.0  # inches; all panels have the same width


@dataclass(frozen=True)
class Charts:
    """Panels that stand side by side where there is room, with one caption."""

    panels: Sequence[Chart]
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """Cells are shown as they are, so format numbers first."""

    cells: pd.DataFrame
    caption: str = ""
    folded: bool = False  # shown on request, under its caption


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Widget:
    """An interactive part: a template in this package, and the data that its script reads."""

    template: str
    data: Mapping[str, Any]


Block = str | Charts | Table | Code | Bullets | Widget


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """A report: the finding in plain words, cautions, and then the evidence."""

    title: str
    finding: Sequence[str]
    sections: Sequence[Section]
    notes: Sequence[str] = field(default_factory=list)
    biases: Sequence[str] = ()  # of the biology; `write_report` adds them
