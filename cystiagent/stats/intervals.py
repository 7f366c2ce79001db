"""95% intervals for means and shares over runs."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

BAND = (0.025, 0.975)
Z_95 = float(ndtri(BAND[1]))


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


UNDEFINED = Estimate(math.nan, math.nan, math.nan)


def mean_estimate(values: NDArray[Any]) -> Estimate:
    """The mean, with Student's confidence interval."""
    runs = len(values)
    mean = float(np.mean(values))
    if runs < 2:
        return Estimate(mean, math.nan, math.nan)
    margin = _t_95(runs - 1) * math.sqrt(np.square(values - mean).sum() / (runs - 1) / runs)
    return Estimate(mean, mean - margin, mean + margin)


@functools.cache
def _t_95(degrees_of_freedom: int) -> float:
    return float(stdtrit(degrees_of_freedom, BAND[1]))


def chance_estimate(happened: NDArray[np.bool_]) -> Estimate:
    """The share of runs, with Wilson's confidence interval."""
    share = float(np.mean(happened))
    pull = Z_95**2 / len(happened)
    centre = (share + pull / 2) / (1 + pull)
    margin = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(
        share, min(share, max(0.0, centre - margin)), max(share, min(1.0, centre + margin))
    )


def ratio_estimate(top: NDArray[Any], bottom: NDArray[Any]) -> Estimate:
    """The ratio of two means over the same runs, with the delta method's interval."""
    scale = float(np.mean(bottom))
    if scale == 0:
        return UNDEFINED
    ratio = float(np.mean(top)) / scale
    return mean_estimate(ratio + (top - ratio * bottom) / scale)


def median_estimate(values: NDArray[Any]) -> Estimate:
    """The median, with its interval from order statistics. Values may be infinite."""
    margin = Z_95 / (2 * math.sqrt(len(values)))
    levels = np.clip([0.5, 0.5 - margin, 0.5 + margin], 0, 1)
    return Estimate(*np.quantile(values, levels, method="inverted_cdf").tolist())
