"""Sensitivity indices of any model: partial correlations and Sobol' indices."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from cystiagent.errors import InputError
from cystiagent.stats.intervals import Z_95, ratio_estimate

SIGNIFICANCE = 0.05
_RANK_VARIANCE = 1.06  # of Fisher's z, relative to unranked data (Fieller et al. 1957)


def latin_hypercube(samples: int, dimensions: int, seed: int) -> NDArray[np.float64]:
    return np.asarray(stats.qmc.LatinHypercube(dimensions, rng=seed).random(samples))


def bonferroni_threshold(parameters: int) -> float:
    return SIGNIFICANCE / parameters


def partial_correlations(
    inputs: pd.DataFrame, outputs: pd.DataFrame, ranked: bool = True
) -> pd.DataFrame:
    """Each input's correlation with each output, once the other inputs are accounted for.

    Ranked, this is the PRCC. An output that never varies gets NaN.
    """
    samples, count = inputs.shape
    if samples < count + 4:
        raise InputError(
            "{count} parameters need at least {least} samples. Use many more.",
            field="samples",
            count=count,
            least=count + 4,
        )
    causes = np.column_stack([_standardised(inputs[name], ranked) for name in inputs])
    precision = np.linalg.inv(causes.T @ causes)
    freedom = samples - count - 1
    margin = Z_95 * np.sqrt((_RANK_VARIANCE if ranked else 1) / (freedom - 1))
    tables = []
    with np.errstate(invalid="ignore", divide="ignore"):
        for name in outputs:
            effect = _standardised(outputs[name], ranked)
            slopes = precision @ (causes.T @ effect)
            residual = ((effect - causes @ slopes) ** 2).sum()
            t = slopes / np.sqrt(np.diag(precision) * residual / freedom)
            rho = slopes / np.sqrt(slopes**2 + np.diag(precision) * residual)
            columns = {
                "outcome": name,
                "parameter": inputs.columns,
                "index": "prcc" if ranked else "partial_correlation",
                "estimate": rho,
                "low": np.tanh(np.arctanh(rho) - margin),
                "high": np.tanh(np.arctanh(rho) + margin),
                "p_value": 2 * stats.t.sf(np.abs(t), freedom),
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _standardised(values: pd.Series, ranked: bool) -> NDArray[np.float64]:
    column = stats.rankdata(values) if ranked else values.to_numpy(float)
    return np.asarray((column - column.mean()) / (column.std() if np.ptp(column) else np.nan))


def sobol_base(samples: int, dimensions: int, seed: int) -> NDArray[np.float64]:
    """Pairs of points A and B, as [sample, 2, dimension]. `samples` is a power of two."""
    points = stats.qmc.Sobol(2 * dimensions, rng=seed).random(samples)
    return np.asarray(points).reshape(samples, 2, dimensions)


def sobol_points(base: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each pair, the points to run: A, A again, B, and A with each value in turn from B."""
    a, b = base[:, :1], base[:, 1:]
    return np.concatenate([a, a, b, np.where(np.eye(base.shape[2], dtype=bool), b, a)], axis=1)


def sobol_indices(outcome: str, names: list[str], values: NDArray[Any]) -> pd.DataFrame:
    """From independent runs of `sobol_points`, as shares of the variance of a single run.

    The estimators are those of Saltelli et al. (2010). The two runs of A give the share of pure
    chance, which is taken out of each total index, so that an idle parameter gets 0.
    """
    a, again, b, *mixed = (values - values[:, :3].mean()).T
    variance = (a**2 + again**2 + b**2) / 3
    chance = (a - again) ** 2 / 2
    shares = {}
    for name, swapped in zip(names, mixed, strict=True):
        shares[name, "first_order"] = b * (swapped - (a + again) / 2)
        shares[name, "total"] = (a - swapped) * (again - swapped) / 2 - chance / 2
    shares["chance", "chance"] = chance
    rows = [
        (outcome, *key, *ratio_estimate(share, variance), np.nan) for key, share in shares.items()
    ]
    return pd.DataFrame(
        rows, columns=["outcome", "parameter", "index", "estimate", "low", "high", "p_value"]
    )
