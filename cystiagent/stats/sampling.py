"""What a sample of a small population shows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def sampled_share(
    eligible: NDArray[Any],
    positive: NDArray[Any],
    size: int | None,
    generator: np.random.Generator | None,
) -> NDArray[np.float64]:
    """The share positive among `size` of the eligible, or among all. NaN if there are none."""
    if size is not None and generator is not None:
        taken = np.minimum(eligible, size)
        eligible, positive = taken, generator.hypergeometric(positive, eligible - positive, taken)
    return np.asarray(positive / np.where(eligible > 0, eligible, np.nan))
