"""What a worker is given and gives back, and the workers that are threads of this process."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from cystiagent.errors import InputError
from cystiagent.stopping import POLL_SECONDS, cancelled_by, stop_if_asked

Arrays = dict[str, NDArray[Any]]
Work = Callable[[int, int], Arrays]  # the results of runs start to stop - 1


@dataclass(frozen=True)
class RowWise:
    """Work on the rows of a large array, of which a remote worker is sent only its own."""

    function: Callable[[int, NDArray[Any]], Arrays]  # takes the first row's number, and the rows
    rows: NDArray[Any]
    first: int = 0

    def __call__(self, start: int, stop: int) -> Arrays:
        return self.function(start, self.rows[start - self.first : stop - self.first])


class Workers(NamedTuple):
    submit: Callable[[Work, int, int], Callable[[], Arrays]]  # gives a function that waits
    threads: Callable[[], int]


@contextmanager
def local_threads(count: int) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(count)
    ended = threading.Event()  # a chunk that is still under way then stops at its next safe moment

    def run(work: Work, start: int, stop: int) -> Arrays:
        with cancelled_by(ended):
            return work(start, stop)

    def submit(work: Work, start: int, stop: int) -> Callable[[], Arrays]:
        try:
            return partial(_result, pool.submit(run, work, start, stop))
        except RuntimeError as error:
            if "start new thread" not in str(error):
                raise
            raise InputError(
                "this machine does not allow {count} threads. Ask for fewer --workers.",
                field="workers",
                count=count,
            ) from None

    try:
        yield Workers(submit, lambda: count)
    finally:
        ended.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _result(future: Future[Arrays]) -> Arrays:
    finished(future)
    return future.result()


def finished(future: Future[Any], seconds: float = math.inf) -> bool:
    """Wait up to so many seconds for another thread, in a way that Ctrl-C can end."""
    deadline = time.monotonic() + seconds
    while True:
        stop_if_asked()
        if wait([future], POLL_SECONDS).done or time.monotonic() > deadline:
            return future.done()
