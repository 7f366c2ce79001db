"""How a command ends when its input is wrong, or when it is stopped by Ctrl-C or SIGTERM."""

import atexit
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from cystiagent.errors import InputError
from cystiagent.stopping import Guard, in_main_thread

_SHOW_CURSOR = "\x1b[?25h"  # a progress bar hides it
_resumable: dict[os.PathLike[str], str] = {}  # the folder, and its name as a shell needs it


def offer_to_resume(folder: os.PathLike[str]) -> None:
    """Name the folder in which a stopped command can be continued."""
    import shlex

    _resumable[folder] = shlex.quote(os.fspath(folder))


def run_until_stopped(command: Callable[[], None]) -> None:
    """Run the command, and handle the signals for the rest of the process's life."""
    # A job in the background is started with Ctrl-C ignored, and must stay so.
    signals = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread() and signal.getsignal(number) not in (signal.SIG_IGN, None)
    ]
    guard = Guard(signals, give_up=_stop)
    for number in signals:
        signal.signal(number, lambda number, frame: _stop(guard.received or number))
        atexit.register(signal.signal, number, signal.SIG_IGN)  # by then all is done
    _resumable.clear()
    try:
        guard.run(command)
    except KeyboardInterrupt:
        _stop(guard.received or signal.SIGINT)
    except InputError as error:
        print(f"Error: {error}", *_advice(error), file=sys.stderr)
        sys.exit(2)


def _stop(number: int) -> NoReturn:
    """End at once. An ordinary exit would wait for the runs or the compiling under way."""
    message = "Stopped."
    for folder, name in _resumable.items():
        with suppress(OSError):
            held = os.listdir(folder)  # noqa: PTH208, since pathlib is slow to import
            if not all(name.startswith(".cystiagent") for name in held):  # more than its lock
                message += f" Finished runs are kept. Continue with --resume --out {name}"
    with suppress(OSError):  # nobody may be listening
        cursor = _SHOW_CURSOR if os.isatty(2) else ""
        os.write(2, f"{cursor}{message}\n".encode(errors="backslashreplace"))
    os._exit(128 + number)


def _advice(error: BaseException | None) -> list[str]:
    """The notes added to an exception, or to those that led to it."""
    if error is None:
        return []
    return list(getattr(error, "__notes__", ())) or _advice(error.__context__)
