"""How villages, runs and results show themselves at a prompt and in a notebook."""

from collections.abc import Iterable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from cystiagent.checks.arguments import checked, checked_methods

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 140  # characters


def one_line(text: str) -> str:
    """A repr that stays short, whatever the user's names are."""
    text = " ".join(text.split())
    return f"<{text}>" if len(text) <= _WIDTH else f"<{text[: _WIDTH - 3]}...>"


def counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}" if count == 1 else f"{count:,.10g} {noun}s"


class Displayed:
    """A short repr, a table and charts. The layers above draw them, so they are found by name."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if cls.__module__.startswith("cystiagent."):  # a user's own methods are left as they are
            checked_methods(cls)

    def __repr__(self) -> str:
        return one_line(self._described())

    def _described(self) -> str:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return str(resolve_name("cystiagent.report.notebook:as_html")(self))

    @checked
    def plot(self, charts: str | Iterable[str] | None = None) -> "Figure":
        """A matplotlib figure of the report's main charts, or of the chart or charts named.

        Parameters
        ----------
        charts : str or list of str, optional
            The names of the files that `--figures` saves. A wrong one lists them all.
        """
        return resolve_name("cystiagent.report.plots:plot")(self, charts)
