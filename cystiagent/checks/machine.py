"""The cores and memory that this process may use, which in a container or a job are not all.

Linux sets such limits on a control group (cgroup, in version 1 or 2) or on any group above it.
"""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cystiagent.errors import InputError

_LIBRARY_BYTES = 700_000_000  # of address space, to load numpy, scipy, numba and matplotlib
_PROCESS = Path("/proc/self")
_THREAD_BYTES = 150_000_000  # of address space: a stack, a heap of its own and a chunk's results
# In each version: the files of the limit and of the use, and the prefix of totals in memory.stat.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    fitting = (room // _THREAD_BYTES for room in _free_address_space())
    return max(1, min([cores or 1, *_core_quotas(), *fitting]))


def available_memory() -> int:
    """In bytes."""
    import psutil

    free: int = psutil.virtual_memory().available
    return max(0, min([free, *_free_in_groups(), *_free_address_space()]))


def make_room_for_libraries() -> None:
    """Call before they load. Short of address space they abort, or try again for ever."""
    if (room := min(_free_address_space(), default=None)) is None:
        return
    # Or it reserves space for a thread on each of the machine's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if room < _LIBRARY_BYTES and "numpy" not in sys.modules:
        raise InputError(
            "a limit on memory (ulimit -v or -d) leaves {gb:.2f} GB, which is too little "
            "to start. Raise it to 1 GB or more.",
            gb=room / 1e9,
        )


def _core_quotas() -> Iterator[int]:
    for group in _groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # without a limit, the quota is "max" or -1
                quota, period = map(int, " ".join((group / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)


def _free_in_groups() -> Iterator[int]:
    for group in _groups("memory"):
        for limit, used, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                free = int((group / limit).read_text()) - int((group / used).read_text())
                yield free + _cached_files(group, prefix)


def _cached_files(group: Path, prefix: str) -> int:
    """These count as used, but give way when memory is needed."""
    sizes = dict(line.split() for line in _lines(group / "memory.stat"))
    return sum(int(sizes.get(prefix + name, 0)) for name in ("active_file", "inactive_file"))


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups, and of those above them."""
    own: dict[str, Path] = {}  # by controller, which is "" in version 2
    for line in _lines(_PROCESS / "cgroup"):
        _, controllers, path = line.split(":", 2)
        own |= dict.fromkeys(controllers.split(","), Path(path))
    for line in _lines(_PROCESS / "mountinfo"):
        where, _, what = line.partition(" - ")
        kind, options = what.split()[0], what.split()[-1].split(",")
        name = {"cgroup2": "", "cgroup": controller if controller in options else None}.get(kind)
        if name is not None and name in own:
            root, mount = where.split()[3:5]  # a container sees only its own branch
            inner = own[name].relative_to(root) if own[name].is_relative_to(root) else Path()
            yield from (mount / part for part in (inner, *inner.parents))


def _free_address_space() -> Iterator[int]:
    """What `ulimit -v` and `ulimit -d` leave."""
    if sys.platform != "linux":
        return
    import resource

    for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            import psutil

            yield limit - getattr(psutil.Process().memory_info(), used)


def _lines(path: Path) -> list[str]:
    try:
        return os.fsdecode(path.read_bytes()).splitlines()
    except OSError:
        return []
