"""Decorators for compiled code, and the cache that keeps it for later starts."""

import functools
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import config, event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
_KERNEL_SOURCES = ("jit/*.py", "engine/**/*.py", "model/parameters.py", "model/outcomes.py")
# Kernels allocate nothing, so they need no reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_log = logging.getLogger("cystiagent")


def kernel(function: Function) -> Function:
    """A function that other compiled functions call."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A kernel on a hot path, merged into its callers."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached where that is possible."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if folder := cache_folder():
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def announce_compiling(function: Callable[..., Any], what: str) -> None:
    """Tell the user when this entry point has to be compiled and cannot be loaded."""
    event.register("numba:compile", _Announcer(function, what))


@functools.cache
def engine_version() -> str:
    """A digest of all kernel sources, whatever their line ends."""
    sources = [path for pattern in _KERNEL_SOURCES for path in sorted(_PACKAGE.glob(pattern))]
    return hashlib.sha256(
        "".join(path.read_text("utf-8") for path in sources).encode()
    ).hexdigest()[:16]


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source: numba alone misses edits to callees."""
    root = os.environ.get("CYSTIAGENT_CACHE") or platformdirs.user_cache_dir("cystiagent")
    checks = "-checked" if config.BOUNDSCHECK else ""
    folder = Path(root) / f"{engine_version()}-{numba.__version__}{checks}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _Announcer(event.Listener):
    def __init__(self, function: Callable[..., Any], what: str) -> None:
        self._function = function
        self._what = what

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] is self._function:
            later = (
                "later starts load it from the cache."
                if cache_folder()
                else "to keep it for later starts, set CYSTIAGENT_CACHE to a writable folder."
            )
            _log.warning("Compiling %s. This takes under a minute; %s", self._what, later)

    def on_end(self, compilation: event.Event) -> None:
        """Nothing to say: the results follow."""
