"""Draws of the efficacies and of the biology, and the cases that each draw gives."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from scipy import stats

from cystiagent.aggregate.epicyst import parameters
from cystiagent.aggregate.epicyst.equations import Array, X
from cystiagent.aggregate.epicyst.interventions import course
from cystiagent.aggregate.epicyst.parameters import Values
from cystiagent.aggregate.epicyst.transmission import reproduction_number
from cystiagent.batch import Batch, RowWise
from cystiagent.stats.indices import latin_hypercube

R0_DRAWS = 10_000
SENSITIVITY_YEARS = 50
_CHUNK = 100  # draws


def efficacy_draws(values: Values, draws: int, seed: int) -> pd.DataFrame:
    """An efficacy that was set is still uncertain, so none is held."""
    return _sample(_triangles(values, parameters.EFFICACY_RANGES), (), draws, seed)


def biology_draws(
    values: Values, held: Collection[str], draws: int, seed: int, authors: bool = False
) -> pd.DataFrame:
    """The calibrated rates are varied around their values, and are not fitted again."""
    slip = {"human_death_rate": (0.0013, 0.018)} if authors else {}
    distributions = _triangles(values, parameters.BIOLOGY_RANGES | slip)
    distributions["egg_loss_rate"] = _uniform(*parameters.EGG_LOSS_RANGE)
    for name in parameters.TRANSMISSION:
        ends = (values[name] * factor for factor in parameters.TRANSMISSION_RANGE)
        distributions[name] = _uniform(*ends)
    return _sample(distributions, held, draws, seed)


def r0_draws(values: Values, held: Collection[str], seed: int, authors: bool = False) -> Any:
    """`authors` samples as the paper's code did, and not as its Table 2 says."""
    drawn = with_draws(values, biology_draws(values, held, R0_DRAWS, seed, authors))
    heavy = (1 + drawn["heavy_consumption"]) * (1 + drawn["heavy_infectivity"])
    return reproduction_number(drawn, heavy if authors else None)


def with_draws(values: Values, draws: pd.DataFrame) -> Values:
    return {**values, **{name: draws[name].to_numpy() for name in draws}}


def cases_in_draws(
    values: Values,
    draws: pd.DataFrame,
    start: Array,
    interventions: Collection[str],
    years: int,
    batch: Batch,
    lossy: bool = False,
) -> Array:
    """New cases of human cysticercosis in each draw."""

    def cases(_first: int, rows: Array) -> dict[str, Array]:
        drawn = {**values, **dict(zip(draws, rows.T, strict=True))}
        states = course(drawn, start, interventions, years, lossy=lossy)
        return {"cases": states[:, -1, X].repeat(len(rows) // len(states))}

    return batch.gather("Solving", RowWise(cases, draws.to_numpy()), len(draws), _CHUNK)["cases"]


def _triangles(values: Values, ranges: Mapping[str, tuple[float, float]]) -> dict[str, Any]:
    """Each value is the mode, and its range is widened to hold it."""
    triangles = {}
    for name, ends in ranges.items():
        low, mode, high = min(*ends, values[name]), values[name], max(*ends, values[name])
        triangles[name] = stats.triang((mode - low) / (high - low), low, high - low)
    return triangles


def _uniform(low: float, high: float) -> Any:
    return stats.uniform(low, high - low)


def _sample(
    distributions: Mapping[str, Any], held: Collection[str], draws: int, seed: int
) -> pd.DataFrame:
    points = latin_hypercube(draws, len(distributions), seed).T
    columns = {
        name: distribution.ppf(column)
        for (name, distribution), column in zip(distributions.items(), points, strict=True)
        if name not in held
    }
    return pd.DataFrame(columns, index=range(draws))
