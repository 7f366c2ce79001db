"""Whether two villages are the same one, as far as the model can tell."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.model.parameters import DEFAULTS, SETTINGS
from cystiagent.model.village import Village

_NEAR = 1.0  # metres; rounding in a projection moves a household by less
_IGNORED = dict.fromkeys(SETTINGS)


def twins(one: Village, other: Village) -> NDArray[np.int64] | None:
    """Each household's row in the other census, if all have a twin in place and in answers.

    Names, ids, the order of rows and the origin of the coordinates do not matter.
    """
    if (
        len(one) != len(other)
        or set(one.census) != set(other.census)
        or {**DEFAULTS, **one.parameters, **_IGNORED}
        != {**DEFAULTS, **other.parameters, **_IGNORED}
    ):
        return None
    both = pd.concat([one.census, other.census], ignore_index=True)
    answers = [name for name in both if name not in ("id", "x", "y")]
    kinds = np.zeros(len(both))
    if answers:
        kinds = both.groupby(answers, dropna=False, sort=False).ngroup().to_numpy(float)
    here, there = _points(one, kinds[: len(one)]), _points(other, kinds[len(one) :])
    rows, other_rows = np.lexsort(here.T), np.lexsort(there.T)
    pairs = _paired(here[rows], there[other_rows])
    return other_rows[pairs][np.argsort(rows)] if (pairs >= 0).all() else None


def _points(village: Village, kinds: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows of x, y and a third axis, on which households with other answers are far."""
    places = village.census[["x", "y"]].to_numpy(float)
    return np.column_stack([places - places.mean(axis=0), 2 * _NEAR * kinds])


def _paired(one: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.int64]:
    """For each sorted point, the place of its twin, or -1."""
    if np.abs(one - other).max() <= _NEAR:
        return np.arange(len(one))
    # Rounding can change the sorted order, so look for any pairing.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching
    from scipy.spatial import KDTree

    near = KDTree(one).sparse_distance_matrix(KDTree(other), _NEAR, p=np.inf, output_type="ndarray")
    ends = near["i"].astype(np.int32), near["j"].astype(np.int32)
    links = csr_array((np.ones(len(near), bool), ends), shape=(len(one), len(other)))
    return np.asarray(maximum_bipartite_matching(links, perm_type="column"), np.int64)
