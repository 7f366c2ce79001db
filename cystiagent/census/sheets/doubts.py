"""What to do about a census that is probably misread, and how to word a remedy."""

import re
import shlex
from dataclasses import dataclass

from cystiagent.errors import InputError
from cystiagent.messages import stored


@dataclass(frozen=True)
class Doubts:
    """Judgements that may be wrong, so that the user can overrule them."""

    notes: list[str]
    accepted: bool = False

    def stop(self, finding: str, remedy: str) -> None:
        if not self.accepted:
            raise InputError(f"{finding} {remedy} If the data are right, give --accept-unusual.")
        self.note(finding, remedy)

    def note(self, finding: str, remedy: str) -> None:
        self.notes.append(
            stored("note", "Unusual, but kept: {finding!s} If that is wrong: {remedy!s}").format(
                finding=finding, remedy=remedy
            )
        )


def option(flag: str, name: str, value: str = "") -> str:
    """An option that can be pasted into a shell."""
    text = f"{name}={value}"
    if re.search(r'["$`\\!]', text):
        return f"{flag} {shlex.quote(text)}"
    return f"{flag} {text}" if re.fullmatch(r"[\w=./,-]+", text) else f'{flag} "{text}"'
