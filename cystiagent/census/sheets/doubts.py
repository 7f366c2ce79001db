"""What to do about a census that is probably misread, and how to word a remedy."""

import re
import shlex
from dataclasses import dataclass

import numpy as np

from cystiagent.errors import InputError
from cystiagent.messages import stored

PLENTY = 8  # rows, before a weak pattern can be told from chance

_UNUSUAL = stored("note.unusual", "Unusual, but kept: {finding!s} If that is wrong: {remedy!s}")


@dataclass(frozen=True)
class Doubts:
    """Judgements that may be wrong, so that the user can overrule them."""

    notes: list[str]
    accepted: bool = False

    def judge(self, finding: str, remedy: str, is_grave: bool) -> None:
        if is_grave and not self.accepted:
            raise InputError(
                "{finding} {remedy} If the data are right, give --accept-unusual.",
                finding=finding,
                remedy=remedy,
            )
        self.notes.append(_UNUSUAL.format(finding=finding, remedy=remedy))

    def stop(self, finding: str, remedy: str) -> None:
        self.judge(finding, remedy, is_grave=True)

    def note(self, finding: str, remedy: str) -> None:
        self.judge(finding, remedy, is_grave=False)


def is_serial(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(values) < PLENTY:
        return bool((steps == 1).all())
    with_gaps = (steps > 0).all() and np.median(steps) == 1
    return bool(with_gaps or (np.diff(np.sort(values)) == 1).all())


def option(flag: str, name: str, value: str = "") -> str:
    """An option that can be pasted into a shell."""
    text = f"{name}={value}"
    if re.search(r'["$`\\!]', text):
        return f"{flag} {shlex.quote(text)}"
    return f"{flag} {text}" if re.fullmatch(r"[\w=./,-]+", text) else f'{flag} "{text}"'


def flag(argument: str) -> str:
    """The command line's name for an argument."""
    return "--" + argument.replace("_", "-")
