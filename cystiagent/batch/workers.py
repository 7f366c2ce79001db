"""Where chunks are computed: on threads here, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

from cystiagent.errors import InputError
from cystiagent.jit.compiler import engine_version
from cystiagent.version import __version__

Arrays = dict[str, NDArray[Any]]
Work = Callable[[int, int], Arrays]  # the results of runs start to stop - 1

_CONNECT_SECONDS = 10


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


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_threads(count: int) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(count)
    try:
        yield Workers(
            lambda work, start, stop: pool.submit(work, start, stop).result, lambda: count
        )
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def dask_cluster(address: str, tell: Callable[[str], None]) -> Iterator[Workers]:
    """The scheduler hands the chunks of a worker that dies to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Give the address that `dask scheduler` "
            "prints."
        ) from None

    def threads() -> int:
        return max(1, sum(client.nthreads().values()))

    def submit(work: Work, start: int, stop: int) -> Callable[[], Arrays]:
        if isinstance(work, RowWise):
            work = RowWise(work.function, work.rows[start:stop], start)
        return client.submit(_on_worker, _version(), work, start, stop, pure=False).result

    try:
        if not client.nthreads():
            tell(f"Waiting for a worker to join the scheduler at {address}.")
        yield Workers(submit, threads)
    except KilledWorker:
        raise InputError("Dask workers keep dying. See their logs; they may lack memory.") from None
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise InputError(f"the Dask scheduler at {address} was lost.") from None
        raise
    finally:
        client.close()


def _version() -> str:
    return f"{__version__} {engine_version()}"


def _on_worker(version: str, work: Work, start: int, stop: int) -> Arrays:
    if version != _version():
        raise InputError(
            "a Dask worker has another version of cystiagent. Install the same on all."
        )
    return work(start, stop)
