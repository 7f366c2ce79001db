"""Which options are worth their effort."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray


def undominated(effort: NDArray[Any], effect: NDArray[Any]) -> list[int]:
    """By rising effort, the options that do more than any cheaper one. Ties keep the first."""
    kept: list[int] = []
    for option in np.lexsort((-effect, effort)).tolist():
        if not kept or effect[option] > effect[kept[-1]]:
            kept.append(option)
    return kept


def frontier(effort: NDArray[Any], effect: NDArray[Any]) -> list[int]:
    """Of those, the ones that no mix of two others beats (which is extended dominance)."""

    def gain(cheaper: int, dearer: int) -> Any:
        return (effect[dearer] - effect[cheaper]) / (effort[dearer] - effort[cheaper])

    kept: list[int] = []
    for option in undominated(effort, effect):
        while len(kept) > 1 and gain(kept[-1], option) > gain(kept[-2], kept[-1]):
            kept.pop()
        kept.append(option)
    return kept


def standings(effort: NDArray[Any], effect: NDArray[Any]) -> NDArray[Any]:
    labels = np.full(len(effort), "dominated", object)
    labels[undominated(effort, effect)] = "extendedly dominated"
    labels[frontier(effort, effect)] = "frontier"
    return labels


def incremental_ratios(effort: NDArray[Any], effect: NDArray[Any]) -> NDArray[np.float64]:
    """On the frontier, the extra effort for each extra unit of effect over the option before."""
    ratios = np.full(len(effort), np.nan)
    for cheaper, dearer in pairwise(frontier(effort, effect)):
        ratios[dearer] = (effort[dearer] - effort[cheaper]) / (effect[dearer] - effect[cheaper])
    return ratios


def shortfall(effort: NDArray[Any], effect: NDArray[Any]) -> NDArray[np.float64]:
    """How far each option's effect lies below the frontier at its effort."""
    line = frontier(effort, effect)
    return np.asarray(np.interp(effort, effort[line], effect[line]) - effect)
