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
    """Numbers, or arrays of them where the runs lay along the last of several axes."""

    value: Any
    low: Any
    high: Any

    def columns(self, name: str) -> dict[str, Any]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


UNDEFINED = Estimate(math.nan, math.nan, math.nan)


def mean_estimate(values: NDArray[Any]) -> Estimate:
    """The mean, with Student's confidence interval."""
    runs, mean = values.shape[-1], values.mean(axis=-1)
    if runs < 2:
        return Estimate(mean, mean * math.nan, mean * math.nan)
    squares = np.square(values - mean[..., np.newaxis]).sum(axis=-1)
    margin = _t_95(runs - 1) * np.sqrt(squares / (runs - 1) / runs)
    return Estimate(mean, mean - margin, mean + margin)


@functools.cache
def _t_95(degrees_of_freedom: int) -> float:
    return float(stdtrit(degrees_of_freedom, BAND[1]))


def chance_estimate(happened: NDArray[np.bool_]) -> Estimate:
    """The share of runs, with Wilson's confidence interval."""
    share = happened.mean(axis=-1)
    pull = Z_95**2 / happened.shape[-1]
    centre = (share + pull / 2) / (1 + pull)
    margin = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(share, np.clip(centre - margin, 0, share), np.clip(centre + margin, share, 1))


def ratio_estimate(top: NDArray[Any], bottom: NDArray[Any]) -> Estimate:
    """The ratio of two means over the same runs, with the delta method's interval."""
    scale = bottom.mean(axis=-1, keepdims=True)
    scale = np.where(scale == 0, math.nan, scale)
    ratio = top.mean(axis=-1, keepdims=True) / scale
    return mean_estimate(ratio + (top - ratio * bottom) / scale)


def median_estimate(values: NDArray[Any]) -> Estimate:
    """The median, with its interval from order statistics. Values may be infinite."""
    margin = Z_95 / (2 * math.sqrt(values.shape[-1]))
    levels = np.clip([0.5, 0.5 - margin, 0.5 + margin], 0, 1)
    return Estimate(*np.quantile(values, levels, axis=-1, method="inverted_cdf"))
