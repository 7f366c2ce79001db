"""A progress bar with the time left, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Takes a label, the runs just finished, and whether they were only read back from disk.
Advance = Callable[[str, int, bool], None]


@contextmanager
def progress_bar(total: int, shown: bool) -> Iterator[Advance]:
    if not shown:
        yield lambda label, runs, replayed: None
        return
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
