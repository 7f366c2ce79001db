"""Whether two sets of runs have the same mean, to within a margin."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from cystiagent.stats.intervals import UNDEFINED, Estimate

VERDICTS = EQUIVALENT, DIFFERENT, UNDECIDED = "equivalent", "different", "undecided"
FEWEST_RUNS = 10  # run means are skewed, and with fewer the interval is not to be trusted
_LEVEL = 0.95  # of each of the two one-sided tests, which makes a 90% interval


def gap_estimate(theirs: NDArray[Any], ours: NDArray[Any]) -> Estimate:
    """Their mean less ours, with Welch's 90% interval."""
    if not len(theirs):
        return UNDEFINED
    gap, sizes = float(theirs.mean() - ours.mean()), np.array([len(theirs), len(ours)])
    if sizes.min() < FEWEST_RUNS:
        return Estimate(gap, math.nan, math.nan)
    # Runs that all agree may just have missed a rare event, so they borrow the other's spread.
    pairs = (theirs, ours), (ours, theirs)
    spreads = [(own if np.ptp(own) else other).var(ddof=1) for own, other in pairs]
    parts = spreads / sizes
    if not parts.any():
        return Estimate(gap, gap, gap)
    freedom = parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum()
    half = float(stdtrit(freedom, _LEVEL) * math.sqrt(parts.sum()))
    return Estimate(gap, gap - half, gap + half)


def verdict(gap: Estimate, margin: float) -> str:
    if -margin <= gap.low and gap.high <= margin:
        return EQUIVALENT
    return DIFFERENT if gap.low > margin or gap.high < -margin else UNDECIDED
