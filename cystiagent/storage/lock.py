"""Only one command at a time writes in a folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from cystiagent.errors import InputError
from cystiagent.storage.files import writing

LOCK, LEASE = ".cystiagent.lock", ".cystiagent.lease"
_LEASE_SECONDS = 20.0
_HELD: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The holder may ask again, since a command writes in several steps."""
    folder = folder.resolve()
    if folder in _HELD.get():
        yield
        return
    with writing(folder):
        try:
            lock = _acquire(folder)
        except Timeout:  # an OSError, which would pass for a fault of the disk
            raise InputError(
                "another process is working in {folder}. Wait, or stop it.", folder=folder
            ) from None
    token = _HELD.set(_HELD.get() | {folder})
    try:
        yield
    finally:
        _HELD.reset(token)
        with suppress(OSError):  # Windows removes it on release
            (folder / LOCK).unlink()
        lock.release()


def _acquire(folder: Path) -> BaseFileLock:
    lock: BaseFileLock = FileLock(folder / LOCK, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise
    except (OSError, NotImplementedError) as error:
        if isinstance(error, PermissionError) and _is_another_users(folder / LOCK):
            raise InputError(
                "another user's process is working in {folder}. Wait, or if it has ended, "
                "delete {lock}.",
                folder=folder,
                lock=folder / LOCK,
            ) from None
        # Some network file systems have no locks. A lease runs out when its holder dies,
        # on whichever machine, where a plain marker file would stay for ever.
        lock = SoftFileLease(folder / LEASE, lease_duration=_LEASE_SECONDS)
        lock.acquire(timeout=1.5 * _LEASE_SECONDS)
    return lock


def _is_another_users(path: Path) -> bool:
    return path.exists() and not os.access(path, os.W_OK)
