"""Runs a cystiagent command, and says on its last line of standard error where the time went."""

import contextlib
import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

START = time.perf_counter()
SPENT: dict[str, list[float]] = defaultdict(list)
_PARTS = {
    "cache": ("cystiagent.jit.cache:VerifiedCache", "load_overload"),
    "kernels": ("cystiagent.engine.driver.experiment", "run_many"),
    "batch": ("cystiagent.batch:Batch", "_compute"),
    "tables": ("cystiagent.storage.study:Study", "save"),
    "report": ("cystiagent.report.writing", "write_report"),
}


def timed(part: str, function: Callable[..., Any]) -> Callable[..., Any]:
    def wrapper(*args: Any, **keywords: Any) -> Any:
        start = time.perf_counter()
        try:
            return function(*args, **keywords)
        finally:
            SPENT[part].append(time.perf_counter() - start)

    return wrapper


def peak_memory() -> int:
    """The most bytes that this process has held. Linux only."""
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


def main() -> None:
    from cystiagent import cli

    cli.put_off_collecting()  # as a command does before its imports
    for module in (
        "cystiagent.studies.simulate",
        "cystiagent.report.pages.run.page",
        "cystiagent.report.html",
    ):
        resolve_name(module)
    for part, (owner, name) in _PARTS.items():
        setattr(resolve_name(owner), name, timed(part, getattr(resolve_name(owner), name)))
    imports = time.perf_counter() - START
    with contextlib.suppress(SystemExit):
        cli.main()
    found = {part: sum(times) for part, times in SPENT.items()}
    found |= {"imports": imports, "total": time.perf_counter() - START, "peak": peak_memory()}
    print(json.dumps(found), file=sys.stderr)


if __name__ == "__main__":
    main()
