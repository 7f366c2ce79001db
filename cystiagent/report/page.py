"""What a report is made of. Every string is plain text, and is escaped when the page is written."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import pandas as pd

from cystiagent.report.charts.chart import Chart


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
    stacked: bool = False  # each interval stands under its figure, which makes room for columns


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


class Deferred(Sequence[Any]):
    """A list that takes new runs to make, and so is made only when it is first read."""

    def __init__(self, make: Callable[..., Sequence[Any]], *arguments: Any) -> None:
        in_this_language = copy_context().run
        self._items = cache(partial(in_this_language, make, *arguments))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items())

    def __getitem__(self, place: Any) -> Any:
        return self._items()[place]

    def __len__(self) -> int:
        return len(self._items())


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
    notes: Sequence[str] = ()
    biases: Sequence[str] = ()  # of the biology; `write_report` adds them
    # What `plot()` and a notebook show, if not the page's first charts and first open table.
    main_charts: Sequence[Chart] = ()
    main_tables: Sequence[Table] = ()

    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)

    def chart_groups(self) -> Iterator[Sequence[Chart]]:
        """The charts that stand together, in the order of the page."""
        return (
            block.panels for block in self.blocks() if isinstance(block, Charts) and block.panels
        )
