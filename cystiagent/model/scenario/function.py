"""A Python function as a scenario."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from cystiagent.errors import InputError
from cystiagent.messages import stored
from cystiagent.model.scenario.scenario import Scenario

WeeklyFunction = Callable[[Any], object]  # it is given the Simulation
_UNDESCRIBED = stored("description.function", "A Python function")


@dataclass(frozen=True, repr=False)
class FunctionScenario(Scenario):
    """Stored results keep its source and when it acted, but not the function itself."""

    function: WeeklyFunction | None = field(default=None, repr=False)
    acted: tuple[int, ...] = ()  # the weeks in which it did so in any run

    @classmethod
    def of(cls, function: WeeklyFunction) -> Self:
        name = _name(function)
        try:
            inspect.signature(function).bind(None)
        except (TypeError, ValueError):
            raise InputError(
                "to be a scenario, {name} must take one argument, the simulation. It is called "
                "once a week, and acts with simulation.apply.",
                name=name,
            ) from None
        if inspect.iscoroutinefunction(function):
            raise InputError(
                "to be a scenario, {name} must be a plain function, without async.", name=name
            )
        docstring = inspect.getdoc(_unwrapped(function))
        description = docstring.splitlines()[0] if docstring else _UNDESCRIBED
        return cls(name, description=description, function=function)

    @property
    def source(self) -> str:
        with suppress(OSError, TypeError):
            defined: Any = _unwrapped(self.function)
            return inspect.getsource(defined if inspect.isroutine(defined) else type(defined))
        return ""

    def action_weeks(self) -> list[int]:
        return list(self.acted)

    def last_round(self, until: int) -> int | None:
        return max((week for week in self.acted if week <= until), default=None)

    def notes(self, weeks: int) -> list[str]:
        """What it will do is not known before it has run."""
        return []


def _unwrapped(function: Any) -> Any:
    return function.func if isinstance(function, partial) else function


def _name(function: Any) -> str:
    if isinstance(function, partial):
        given = [*map(repr, function.args), *(f"{k}={v!r}" for k, v in function.keywords.items())]
        return f"{_name(function.func)}({' '.join(', '.join(given).split())[:60]})"
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")
