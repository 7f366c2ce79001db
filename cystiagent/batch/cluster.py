"""Workers on a Dask cluster. The scheduler hands the chunks of a worker that dies to the others."""

import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from cystiagent.batch.workers import Arrays, RowWise, Work, Workers, finished
from cystiagent.errors import InputError
from cystiagent.jit.cache import source_digest
from cystiagent.messages import said
from cystiagent.stopping import cancelled_by, stop_if_asked
from cystiagent.version import __version__

T = TypeVar("T")
Tell = Callable[[str], None]

_START_SECONDS = 120  # for a scheduler that was started together with this process
_CONNECT_SECONDS = 10  # for one attempt
_CHECK_SECONDS = 60  # for the workers to import the package
_RECOUNT_SECONDS = 5  # of waiting for a chunk, before looking whether any worker is left


@contextmanager
def dask_cluster(address: str, tell: Tell) -> Iterator[Workers]:
    with closing(_Cluster(address, tell)) as cluster:
        cluster.check_workers()
        yield Workers(cluster.submit, cluster.threads)


class _Cluster:
    def __init__(self, address: str, tell: Tell) -> None:
        self._address, self._tell = address, tell
        self._client = _connect(address, tell)
        self._deserted = False

    def close(self) -> None:
        with suppress(OSError), cancelled_by(threading.Event()):  # tidying is not cancelled
            finished(_begun(self._client.close), _CONNECT_SECONDS)

    def threads(self) -> int:
        count = sum(self._answer(_begun(self._client.nthreads)).values())
        if not count and not self._deserted:
            self._tell(f"Waiting for a worker to join the scheduler at {self._address}.")
        self._deserted = not count
        return max(1, count)

    def check_workers(self) -> None:
        """Refuse a worker that lacks this version. One that is silent is checked by its chunks."""
        asking = _begun(
            partial(self._client.run, pickle.loads, _sealed(_version), on_error="return")
        )
        answers = self._answer(asking) if finished(asking, _CHECK_SECONDS) else {}
        for worker, answer in answers.items():
            if answer != _version() and not isinstance(answer, OSError):  # which has just left
                raise _unfit(said("the Dask worker at {address}", address=worker), answer)

    def submit(self, work: Work, start: int, stop: int) -> Callable[[], Arrays]:
        import cloudpickle

        if isinstance(work, RowWise):
            work = RowWise(work.function, work.rows[start:stop], start)
        call = _sealed(_on_worker, _version(), cloudpickle.dumps(work), start, stop)
        with self._explained():
            task = self._client.submit(pickle.loads, call, key=f"cystiagent-{uuid.uuid4().hex}")
        return partial(self._result, task)

    def _result(self, task: Any) -> Arrays:
        fetching: Future[Arrays] = _begun(task.result)
        while not finished(fetching, _RECOUNT_SECONDS):
            self.threads()
        try:
            return self._answer(fetching)
        except Exception:
            if self._client.status == "running":
                self.check_workers()  # the cause may be one that joined later
            raise

    def _answer(self, call: Future[T]) -> T:
        finished(call)
        with self._explained():
            return call.result()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError(
                "Dask workers keep dying. See their logs; they may lack memory."
            ) from None
        except ImportError as error:
            raise _unfit(said("a Dask worker"), error) from None
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise InputError(
                    "the Dask scheduler at {address} was lost.",
                    field="scheduler",
                    address=self._address,
                ) from None
            raise


def _connect(address: str, tell: Tell) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install ".[cluster]"', field="scheduler"
        ) from None
    deadline, told = time.monotonic() + _START_SECONDS, False
    while (left := deadline - time.monotonic()) > 0:
        attempt = _begun(partial(Client, address, timeout=_CONNECT_SECONDS, set_as_default=False))
        if finished(attempt, min(left, 3 * _CONNECT_SECONDS)):
            error = attempt.exception()
            if error is None:
                return attempt.result()
            if not isinstance(error, OSError):
                raise InputError(
                    "no Dask scheduler can be used at {address} ({error}). Give the address that "
                    "`dask scheduler` prints, and install the same version of Dask everywhere.",
                    field="scheduler",
                    address=address,
                    error=error,
                )
        if not told:
            tell(f"Waiting up to {_START_SECONDS} seconds for the Dask scheduler at {address}.")
            told = True
        stop_if_asked()
        time.sleep(0.1)
    raise InputError(
        "no Dask scheduler answers at {address}. Give the address that `dask scheduler` prints.",
        field="scheduler",
        address=address,
    )


def _begun(call: Callable[[], T]) -> Future[T]:
    """Dask's calls can block for ever. On a thread of their own they can be given up."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _sealed(function: Callable[..., Any], *args: Any) -> bytes:
    """Bytes that make this call when they are unpickled.

    A worker that cannot unpickle a task never answers it. As plain bytes, the task reaches any
    worker, and a missing package comes back as an ordinary error.
    """

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, args

    return pickle.dumps(Call())


def _version() -> str:
    return f"{__version__} ({source_digest('**/*.py')})"


def _on_worker(version: str, work: bytes, start: int, stop: int) -> Arrays:
    if version != _version():
        raise _unfit(said("a Dask worker"), _version(), version)
    arrays: Arrays = pickle.loads(work)(start, stop)
    return arrays


def _unfit(worker: str, answer: object, wanted: str | None = None) -> InputError:
    """`answer` is the worker's version, or the error that it met in looking for it."""
    if isinstance(answer, str):
        template = said(
            "{worker} has another version of cystiagent, {answer}. Install version {wanted} for "
            "every worker, and start the workers again."
        )
    else:
        template = said(
            "{worker} lacks cystiagent, or has another version ({answer}). Install version "
            "{wanted} for every worker, and start the workers again."
        )
    wanted = wanted or _version()
    return InputError(template, field="scheduler", worker=worker, answer=answer, wanted=wanted)
