"""A progress bar with the time left, on standard error or in a notebook, or a function."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from html import escape

# Takes a label, the runs just finished, and whether they were only read back from disk.
Advance = Callable[[str, int, bool], None]
# Whether to show a bar, or a function that takes a label, the runs done so far and the total.
Progress = bool | Callable[[str, int, int], object] | None

_REDRAW_SECONDS = 0.2  # a notebook's server drops messages that come too fast


@contextmanager
def progress_bar(total: int, shown: Progress) -> Iterator[Advance]:
    """Unless told, it is shown in a notebook and nowhere else."""
    notebook = _in_notebook()
    if callable(shown):
        yield _calling(shown, total)
    elif notebook if shown is None else shown:
        with (_notebook_bar if notebook else _terminal_bar)(total) as advance:
            yield advance
    else:
        yield lambda label, runs, replayed: None


def _calling(function: Callable[[str, int, int], object], total: int) -> Advance:
    done = 0

    def advance(label: str, runs: int, replayed: bool) -> None:
        nonlocal done
        done += runs
        function(label, done, max(done, total))  # some studies can only estimate their total

    advance("Starting", 0, False)
    return advance


def _in_notebook() -> bool:
    """IPython in a terminal has no kernel."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextmanager
def _notebook_bar(total: int) -> Iterator[Advance]:
    """One output that is redrawn and then emptied, which needs no widgets."""
    from IPython.display import display

    done = computed = 0
    started = drawn = time.monotonic()

    def bar(label: str, left: str = "") -> dict[str, str]:
        meter = f'<progress value="{done}" max="{max(1, total)}"></progress>'
        return {"text/html": f"{escape(label)} {meter} {done:,}/{total:,} {left}"}

    def advance(label: str, runs: int, replayed: bool) -> None:
        nonlocal done, computed, started, drawn
        done, now = done + runs, time.monotonic()
        # The time left comes from computed runs alone.
        computed, started = (0, now) if replayed else (computed + runs, started)
        if computed and now - drawn >= _REDRAW_SECONDS:
            seconds = round(max(0, total - done) * (now - started) / computed)
            output.update(bar(label, f"({timedelta(seconds=seconds)} left)"), raw=True)
            drawn = now

    output = display(bar("Starting"), raw=True, display_id=True)
    try:
        yield advance
    finally:
        output.update({"text/html": ""}, raw=True)


@contextmanager
def _terminal_bar(total: int) -> Iterator[Advance]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=total)

        def advance(label: str, runs: int, replayed: bool) -> None:
            bar.update(task, description=label, advance=runs)
            if replayed:  # so that the time left comes from computed runs alone
                bar.reset(task, completed=int(bar.tasks[0].completed))

        yield advance
