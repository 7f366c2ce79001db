"""What an app needs: a study in a thread of its own, which tells its progress and can stop."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from distributed import LocalCluster

import cystiagent as ca
from cystiagent.batch import Batch
from cystiagent.stopping import stop_if_asked
from tests.common import same

SMALL = {"scenarios": "none", "runs": 600, "weeks": 20, "burn_in": 400, "workers": 1}
PATIENCE = 30  # seconds; what is waited for here takes a fraction of one


def in_a_thread(function, *arguments, **keywords):
    pool = ThreadPoolExecutor(1)
    future = pool.submit(function, *arguments, **keywords)
    pool.shutdown(wait=False)
    return future


def test_a_cancelled_study_is_resumed_to_the_same_results(tmp_path):
    told, cancel = [], threading.Event()
    whole = ca.simulate(**SMALL, progress=lambda *step: told.append(step))
    labels, done, totals = zip(*told, strict=True)
    assert (labels[0], done[0], done[-1], set(totals)) == ("Starting", 0, 600, {600})
    assert len(done) > 2 and list(done) == sorted(set(done))

    def stop_after_a_chunk(label, done, total):
        if done:
            cancel.set()

    study = in_a_thread(
        ca.simulate, **SMALL, out=tmp_path, progress=stop_after_a_chunk, cancel=cancel
    )
    with pytest.raises(ca.Cancelled, match="Finished runs are kept"):
        study.result()
    assert (tmp_path / ".unfinished/journal").stat().st_size > 0
    with pytest.raises(ca.InputError, match="the census") as refusal:
        ca.simulate("low-density", **SMALL, out=tmp_path, resume=True)
    assert "el censo" in refusal.value.in_language("es")
    assert same(ca.simulate(**SMALL, out=tmp_path, resume=True), whole.tables())


def test_an_event_that_is_already_set_leaves_nothing_behind(tmp_path):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(ca.Cancelled):
        ca.simulate(**SMALL, out=tmp_path, cancel=cancel)
    assert not (tmp_path / ".unfinished").exists()


def test_a_chunk_that_is_under_way_stops_too():
    cancel, stopped = threading.Event(), threading.Event()

    def endless(start, stop):
        cancel.set()
        with suppress(ca.Cancelled):
            while not stopped.wait(0.01):
                stop_if_asked()
        stopped.set()

    batch = Batch(cancel=cancel)
    try:
        with pytest.raises(ca.Cancelled):
            batch.carry_out(None, None, 1, lambda: batch.gather("Endless", endless, 1, 1))
        assert stopped.wait(PATIENCE)
    finally:
        stopped.set()


BEGUN, RELEASED = threading.Event(), threading.Event()


def slow(start, stop):
    BEGUN.set()
    RELEASED.wait(2 * PATIENCE)
    return {}


@pytest.fixture(params=["threads", "dask"])
def scheduler(request):
    BEGUN.clear()
    RELEASED.clear()
    if request.param == "threads":
        yield None
        return
    with LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster.scheduler_address


def test_a_slow_chunk_is_not_waited_for(scheduler):
    cancel = threading.Event()
    batch = Batch(scheduler=scheduler, cancel=cancel)
    study = in_a_thread(batch.carry_out, None, None, 1, lambda: batch.gather("Slow", slow, 1, 1))
    try:
        assert BEGUN.wait(PATIENCE)
        cancel.set()
        assert isinstance(study.exception(PATIENCE), ca.Cancelled)
    finally:
        RELEASED.set()
