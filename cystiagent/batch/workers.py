"""What a worker is given and gives back, and the workers that are threads of this process."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from cystiagent.errors import InputError
from cystiagent.stopping import POLL_SECONDS, stop_if_asked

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

    def submit(work: Work, start: int, stop: int) -> Callable[[], Arrays]:
        try:
            return partial(_result, pool.submit(work, start, stop))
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
        pool.shutdown(wait=False, cancel_futures=True)


def _result(future: Future[Arrays]) -> Arrays:
    while not is_done(future):
        pass
    return future.result()


def is_done(future: Future[Any]) -> bool:
    """Wait a moment for another thread, in a way that Ctrl-C can end."""
    stop_if_asked()
    return bool(wait([future], POLL_SECONDS).done)
