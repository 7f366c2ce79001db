"""The command line. Little is imported here, so that Ctrl-C is handled from the start."""

import atexit
import gc
import sys
import warnings
from typing import Any

from cystiagent.cli.ending import run_until_stopped
from cystiagent.errors import InputError, ModelWarning


def main() -> None:
    run_until_stopped(_run_command)


def put_off_collecting() -> None:
    gc.set_threshold(1_000_000)  # the libraries make nearly that many lasting objects
    atexit.register(gc.freeze)  # or Python would search them all for garbage as it ends


def _run_command() -> None:
    put_off_collecting()
    # Notes are printed with the results, and not as Python warnings.
    warnings.simplefilter("ignore", ModelWarning)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    from cystiagent.cli.commands import app

    try:
        app(prog_name="cystiagent")
    except MemoryError as error:
        raise InputError(
            "the memory ran out. Ask for fewer runs or --workers, or allow the job more memory."
        ) from error


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cystiagent.cli.commands import app

    return app
