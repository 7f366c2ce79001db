import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# Every kernel checks its indices in the tests. This must be set before numba is imported.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of field data and NetLogo exports that belong to other people."""
    folder = os.environ.get("CYSTIAGENT_REFERENCE_DATA")
    if not folder:
        pytest.skip("CYSTIAGENT_REFERENCE_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def real_census(reference_data):
    return reference_data / "data" / "ttemp-households-2015.xls"


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder. Gives its status and what it printed."""
    from cystiagent.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr("sys.argv", ["cystiagent", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return printed

    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)
