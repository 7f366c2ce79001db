"""The loop that every study uses to get its runs done."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from numpy.typing import NDArray

from cystiagent.batch.progress import progress_bar
from cystiagent.limits import WORKERS

Arrays = dict[str, NDArray[Any]]
Work = Callable[[int, int], Arrays]  # the results of runs start to stop - 1

_HOUSEHOLD_WEEKS_PER_CHUNK = 10_000_000  # some tens of milliseconds


def chunk_size(household_weeks: int) -> int:
    """Runs in a chunk: enough to hide Python's share, and few enough to stop at once."""
    return min(1_000, max(1, _HOUSEHOLD_WEEKS_PER_CHUNK // household_weeks))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Batch:
    """How runs are carried out. None of it changes a result."""

    def __init__(self, workers: int | None = None, progress: bool = False) -> None:
        self.workers = (
            available_cores() if workers is None else WORKERS.read_whole("workers", workers)
        )
        self.progress = progress

    def chunks(
        self, label: str, work: Work, runs: int, size: int
    ) -> Iterator[tuple[slice, Arrays]]:
        """Each chunk's runs and results, in order. Only a few are held at a time."""
        spans = (slice(start, min(start + size, runs)) for start in range(0, runs, size))
        pool = ThreadPoolExecutor(self.workers)
        waiting: deque[tuple[slice, Future[Arrays]]] = deque()
        try:
            with progress_bar(label, runs, self.progress) as advance:
                while True:
                    while len(waiting) <= 2 * self.workers and (span := next(spans, None)):
                        waiting.append((span, pool.submit(work, span.start, span.stop)))
                    if not waiting:
                        return
                    done, future = waiting.popleft()
                    yield done, future.result()
                    advance(done.stop - done.start)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
