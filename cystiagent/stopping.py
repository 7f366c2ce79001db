"""Makes Ctrl-C safe at any moment, and lets another thread cancel a study.

Python raises KeyboardInterrupt between any two instructions. Inside the code of a lock that leaves
the lock broken, inside an import it leaves a library half loaded, and inside a destructor or a
callback it is lost. A guard notes the signal, raises it only where that does no harm, and raises it
again until it gets through.
"""

import _thread
import functools
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

POLL_SECONDS = 0.02
_PATIENCE_SECONDS = 1  # for a safe moment to come
_TIDYING_SECONDS = 10  # for files and connections to be closed after it
# Nothing is raised while one of these is at work. contextlib stands for all setting up and tidying.
_FRAGILE = frozenset(
    {
        *("importlib", "_frozen_importlib", "contextlib", "weakref", "logging"),
        *("threading", "concurrent", "queue", "filelock", "distributed"),
        *("numba", "llvmlite", "h5py", "rich"),
    }
)
_CANCEL: ContextVar[threading.Event | None] = ContextVar("cancel", default=None)


class Cancelled(Exception):
    """A study was stopped by its `cancel` event. If it had `out`, `resume=True` continues it."""


@contextmanager
def cancelled_by(event: threading.Event | None) -> Iterator[None]:
    """Once the event is set, this thread raises `Cancelled` at its next safe moment."""
    token = _CANCEL.set(event or _CANCEL.get())
    try:
        yield
    finally:
        _CANCEL.reset(token)


def stoppable(function: Callable[P, T]) -> Callable[P, T]:
    """Guard a function against Ctrl-C, unless the program handles that signal in its own way."""

    @functools.wraps(function)
    def guarded(*args: P.args, **keywords: P.kwargs) -> T:
        if in_main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            return Guard([signal.SIGINT]).run(functools.partial(function, *args, **keywords))
        return function(*args, **keywords)

    return guarded


def stop_if_asked() -> None:
    """A safe moment. Code that waits for another thread calls this as it waits."""
    guard = Guard.active
    if guard and guard.received and in_main_thread() and not guard.is_tidying():
        guard.interrupt()
    if (event := _CANCEL.get()) and event.is_set():
        raise Cancelled("the study was cancelled.")


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


class Guard:
    """Turns signals into KeyboardInterrupt. `give_up` is called if stopping takes too long."""

    active: "Guard | None" = None

    def __init__(
        self, signals: Iterable[int], give_up: Callable[[int], object] | None = None
    ) -> None:
        self.received = 0  # the first signal's number
        self._signals, self._give_up = list(signals), give_up
        self._since = 0.0
        self._earlier = sys.exception()  # the caller may be handling an older interrupt
        self._raised = self._reminded = self._over = False
        self._reminding = _thread.allocate_lock()

    def run(self, function: Callable[[], T]) -> T:
        """After a signal this ends in KeyboardInterrupt, whatever the function made of it."""
        handlers = {number: signal.signal(number, self._handle) for number in self._signals}
        outer, Guard.active = Guard.active, self
        hook = sys.unraisablehook
        sys.unraisablehook = lambda lost: None if self._is_stop(lost.exc_value) else hook(lost)
        interrupted = False
        try:
            return _guarded_call(function)
        except KeyboardInterrupt:
            interrupted = True
            raise
        finally:
            with self._reminding:
                self._over = True
            sys.unraisablehook, Guard.active = hook, outer
            for number, handler in handlers.items():
                signal.signal(number, handler)
            if self.received and not interrupted:
                raise KeyboardInterrupt

    def interrupt(self) -> None:
        self._raised = True
        raise KeyboardInterrupt

    def is_tidying(self) -> bool:
        """Whether an interrupt is on its way out, so that another would cut the tidying short."""
        error = sys.exception()
        return isinstance(error, GeneratorExit) or self._is_stop(error)

    def _is_stop(self, error: BaseException | None) -> bool:
        if error is None or error is self._earlier:
            return False
        return isinstance(error, KeyboardInterrupt) or self._is_stop(error.__context__)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        reminded, self._reminded = self._reminded, False
        if not self.received:
            self.received, self._since = number, time.monotonic()
            _thread.start_new_thread(self._remind, ())  # a Thread would take locks
        insisting = not reminded and time.monotonic() - self._since > _PATIENCE_SECONDS
        calls = _guarded_calls(frame)
        if calls and (insisting or not (self.is_tidying() or any(map(_is_fragile, calls)))):
            self.interrupt()

    def _remind(self) -> None:
        while True:
            time.sleep(POLL_SECONDS)
            with self._reminding:
                if self._over:
                    return
                allowed = _TIDYING_SECONDS if self._raised else _PATIENCE_SECONDS
                if self._give_up and time.monotonic() - self._since > allowed:
                    self._give_up(self.received)
                if not self._reminded:
                    self._reminded = True
                    _thread.interrupt_main(signal.Signals(self.received))


def _guarded_call(function: Callable[[], T]) -> T:
    """Marks on the stack where the guarded calls begin."""
    return function()


def _guarded_calls(frame: FrameType | None) -> list[FrameType]:
    calls: list[FrameType] = []
    while frame:
        if frame.f_code is _guarded_call.__code__:
            return calls
        if frame.f_code is Guard._handle.__code__:
            break  # the handler itself was interrupted, and it will decide
        calls.append(frame)
        frame = frame.f_back
    return []


def _is_fragile(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package in _FRAGILE or frame.f_code.co_name in ("__del__", "__enter__", "__exit__")
