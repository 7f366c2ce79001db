"""Ranges of parameters, as priors and as ranges for sensitivity analysis."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.checks.numbers import Bounds
from cystiagent.errors import InputError, refusal_of
from cystiagent.model.biology import PAPER
from cystiagent.model.parameters import PARAMETERS, by_parameter

Ranges = dict[str, tuple[float, float]]


def check_ranges(given: Mapping[str, Any] | Sequence[str] | None, biology: str = PAPER) -> Ranges:
    """Each parameter's range, from (low, high) or "low:high". None stands for the plausible one."""
    if isinstance(given, Sequence):
        given = dict.fromkeys([given] if isinstance(given, str) else given)
    named = by_parameter(given)
    return {name: _check_range(name, named[name], biology) for name in PARAMETERS if name in named}


def _check_range(name: str, value: Any, biology: str) -> tuple[float, float]:
    parameter = PARAMETERS[name]
    if value is None and (value := parameter.range(biology)) is None:
        raise refusal_of(name, "{name} has no plausible range. Give one, as {name}=LOW:HIGH.")
    return read_range(name, value, parameter.bounds)


def read_range(name: str, value: Any, bounds: Bounds) -> tuple[float, float]:
    """The two ends, from (low, high) or "low:high"."""
    ends = re.split(r":|\.\.|\s+to\s+", value) if isinstance(value, str) else value
    if not isinstance(ends, Sequence | np.ndarray) or len(ends) != 2:
        raise refusal_of(
            name, "the range of {name} must be LOW:HIGH, but is {value!r}.", value=value
        )
    low, high = (bounds.read(name, end) for end in ends)
    if low >= high:
        raise refusal_of(
            name, "the range of {name} must run from low to high. To fix it, use --set."
        )
    return low, high


def refuse_overlap(ranges: Ranges, fixed: Mapping[str, float]) -> None:
    if both := [name for name in ranges if name in fixed]:
        raise InputError("{name} is given both a value and a range. Keep one.", name=both[0])


def values_at(ranges: Ranges, points: NDArray[Any]) -> dict[str, NDArray[np.float64]]:
    """Points of the unit cube, a column for each range, as values of the parameters."""
    return {
        name: np.minimum(high, low + (high - low) * points[:, column])
        for column, (name, (low, high)) in enumerate(ranges.items())
    }
