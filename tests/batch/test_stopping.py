"""Ctrl-C is neither lost nor turned into another error, wherever it lands."""

import importlib
import os
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import contextmanager

import pytest

from cystiagent.batch import Batch
from cystiagent.stopping import stoppable
from tests.common import posix_only

pytestmark = posix_only


@pytest.fixture(autouse=True)
def as_in_a_terminal():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


def work_on(until=lambda: False):
    for _ in range(6_000):
        if until():
            return
        time.sleep(0.01)
    pytest.fail("the interrupt was lost")


def stop(function):
    with pytest.raises(KeyboardInterrupt) as stopped:
        stoppable(function)()
    assert not isinstance(stopped.value.__context__, pytest.fail.Exception)
    return stopped.value


def test_an_interrupt_at_any_line_of_the_thread_pool_stops_a_batch():
    def interrupted_at(moment):
        lines = 0

        def trace(frame, event, arg):
            nonlocal lines
            if frame.f_globals["__name__"].startswith(("threading", "concurrent")):
                lines += 1
                if lines == moment:
                    press()
            return trace

        def compute():
            usual = sys.gettrace()
            sys.settrace(trace)
            try:
                batch.gather("", lambda start, stop: time.sleep(0.001) or {}, 2, 1)
            finally:
                sys.settrace(usual)

        batch = Batch(workers=2)
        try:
            batch.carry_out(None, None, 2, compute)
        except KeyboardInterrupt as stopped:
            assert stopped.__context__ is None
            return True
        assert lines < moment
        return False

    moment = 1
    while interrupted_at(moment):
        moment += 1
    assert moment > 100


def test_a_batch_stops_without_waiting_for_its_chunk():
    released, finished = threading.Event(), []

    def work(start, stop):
        os.kill(os.getpid(), signal.SIGINT)
        finished.append(released.wait(60))

    batch = Batch(workers=1)
    with pytest.raises(KeyboardInterrupt):
        batch.carry_out(None, None, 1, lambda: batch.gather("", work, 1, 1))
    assert not finished
    released.set()


class Pressing:
    def __del__(self):
        press()


def in_a_callback():
    def short_lived():
        pass

    watcher = weakref.ref(short_lived, lambda _: press())
    del short_lived
    assert watcher() is None


def in_a_careless_library():
    try:
        press()
    except BaseException:
        return


@pytest.mark.parametrize("swallow", [Pressing, in_a_callback, in_a_careless_library])
def test_a_swallowed_interrupt_comes_again_and_prints_nothing(swallow, monkeypatch):
    printed = []
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    stop(lambda: [swallow() is None, work_on()])
    stop(lambda: swallow() is None)
    assert not printed


def test_an_interrupt_that_a_library_turns_into_an_error_is_still_an_interrupt():
    def library():
        try:
            press()
        except KeyboardInterrupt:
            raise ImportError from None

    stop(library)


def test_an_import_is_finished_first(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    monkeypatch.syspath_prepend(tmp_path)
    stop(lambda: [importlib.import_module("slow_library"), work_on()])
    assert sys.modules.pop("slow_library")


def test_tidying_is_not_cut_short():
    tidied = []

    @contextmanager
    def resource():
        press()
        try:
            yield
        finally:
            tidied.append("resource")

    def hear_several_reminders():
        heard, guard = [], signal.getsignal(signal.SIGINT)
        signal.signal(signal.SIGINT, lambda *given: heard.append(guard(*given)))
        work_on(until=lambda: len(heard) >= 3)

    def study():
        try:
            with resource():
                work_on()
        finally:
            hear_several_reminders()
            tidied.append("study")

    stop(study)
    assert tidied == ["resource", "study"]


def test_a_study_resumed_while_handling_an_interrupt_can_be_stopped_too():
    try:
        press()
    except KeyboardInterrupt:
        stop(lambda: [press(), work_on()])


def test_a_program_keeps_its_own_handler():
    heard = []
    usual = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    stoppable(press)()
    signal.signal(signal.SIGINT, usual)
    assert heard == [signal.SIGINT]


STUCK_IN_AN_IMPORT = """
import signal, sys, time

class Finder:
    def find_spec(self, name, *_):
        if name == "typer":
            signal.raise_signal({number})
            time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
import cystiagent.__main__
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_command_stops_even_if_no_safe_moment_comes(number):
    script = STUCK_IN_AN_IMPORT.format(number=int(number))
    stopped = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (stopped.returncode, stopped.stderr) == (128 + number, "Stopped.\n")
