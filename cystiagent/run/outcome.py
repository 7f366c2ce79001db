"""Outcomes from counts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.outcomes import PREVALENCES, counts_behind


def outcome_from_counts(
    name: str, count: Callable[[str], NDArray[Any]], population: Callable[[str], Any]
) -> NDArray[Any]:
    """A share, a count, or for `eliminated` true or false. A share of nobody is 0."""
    first, *others = map(count, counts_behind(name))
    total = sum(others, first)
    if name in PREVALENCES:
        return np.asarray(total / np.maximum(1, population(PREVALENCES[name][1])))
    return np.asarray(total == 0) if name == "eliminated" else total
