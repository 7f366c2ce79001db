"""Lets a command take a dataclass of options as one argument, so that each is declared once."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it, with each group's fields among its own arguments."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: one.annotation for name, one in own.items() if is_dataclass(one.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(field) for field in members[name]})
        command(**given)

    arguments = [
        argument.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, one in own.items()
        for argument in (members[name].values() if name in groups else [one])
    ]
    vars(flat)["__signature__"] = inspect.Signature(arguments)
    flat.__annotations__ = {argument.name: argument.annotation for argument in arguments}
    return flat
