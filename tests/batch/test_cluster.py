"""A cluster that cannot do the work gives one message, and never a wait without end."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import cystiagent as ca
from cystiagent.batch import cluster

# An entry of None makes the import fail, as if the package were not installed.
WORKER = """
import asyncio, sys
from distributed import Worker

if sys.argv[2] == "missing":
    sys.modules["cystiagent"] = None

async def serve():
    async with Worker(sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

asyncio.run(serve())
"""


def scheduler(port=0):
    return LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=port, dashboard_address="127.0.0.1:0"
    )


@contextmanager
def worker(address, fault, folder):
    if fault == "edited":
        shutil.copytree(Path(ca.__file__).parent, folder / "cystiagent")
        with (folder / "cystiagent" / "studies" / "__init__.py").open("a") as source:
            source.write("# another version\n")
    command = [sys.executable, "-c", WORKER, address, fault]
    environment = os.environ | {"PYTHONSAFEPATH": ""}
    with subprocess.Popen(command, cwd=folder, env=environment) as process:
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=120)
            yield
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("fault", "message"), [("missing", "lacks cystiagent"), ("edited", "has another version")]
)
def test_an_unfit_worker_is_named_whether_it_joins_early_or_late(fault, message, tmp_path):
    told = []
    with scheduler() as running, ExitStack() as stack:
        address = running.scheduler_address
        named = f"worker at tcp://127.0.0.1:[0-9]+ {message}"
        with cluster.dask_cluster(address, told.append) as workers:
            assert workers.threads() == 1
            result = workers.submit(np.arange, 0, 3)
            stack.enter_context(worker(address, fault, tmp_path))
            with pytest.raises(ca.InputError, match=named):
                result()
        assert told == [f"Waiting for a worker to join the scheduler at {address}."]
        with pytest.raises(ca.InputError, match=named), cluster.dask_cluster(address, print):
            pytest.fail("the worker was not checked first")


def test_a_scheduler_that_starts_late_is_waited_for_and_its_loss_is_told(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with ExitStack() as stack:
        reserved = stack.enter_context(socket.socket())
        reserved.bind(("127.0.0.1", 0))
        port, started = reserved.getsockname()[1], []

        def start_it(message):
            if not started:
                reserved.close()
                started.append(stack.enter_context(scheduler(port)))

        with cluster.dask_cluster(f"tcp://127.0.0.1:{port}", start_it) as workers:
            result = workers.submit(np.arange, 0, 3)
            started[0].close()
            with pytest.raises(ca.InputError, match="was lost"):
                result()


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_that_is_closed_or_silent_is_given_up(listening, monkeypatch):
    monkeypatch.setattr(cluster, "_START_SECONDS", 0.3)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as other:
        other.bind(("127.0.0.1", 0))
        if listening:
            other.listen()
        with pytest.raises(ca.InputError, match="no Dask scheduler answers"):
            ca.simulate(runs=1, scheduler=f"tcp://127.0.0.1:{other.getsockname()[1]}")


def test_a_malformed_scheduler_address_is_one_error():
    with pytest.raises(ca.InputError, match="no Dask scheduler"):
        ca.simulate(runs=1, scheduler="nonsense://")
