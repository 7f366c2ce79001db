"""DALYs and losses averted, and value for money.

The village model has no human cysticercosis. So the burden file's rate for each person is taken
to hold without intervention, and to fall in proportion to shedding.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.aggregate.burden.rates import BurdenRates
from cystiagent.batch import Arrays
from cystiagent.stats.intervals import BAND, Estimate

_THRESHOLDS = 121


def values_around(ratios: pd.Series) -> NDArray[np.float64]:
    """Values of a DALY that span the frontier's costs per DALY, evenly on a logarithmic scale."""
    low, high = (ratios.min() / 10, 3 * ratios.max()) if len(ratios) else (1, 100_000)
    return np.geomspace(low, high, _THRESHOLDS)


@dataclass(frozen=True)
class Economics:
    rates: BurdenRates
    noise: NDArray[np.float64]  # a standard normal for each draw of the rates
    priced: bool

    def _averted(self, shedder_years: Any, heavy_pigs: Any, runs: Arrays) -> tuple[Any, Any]:
        """DALYs and losses, for as many draws of the rates as there are values."""
        draws, shedding = slice(len(heavy_pigs)), runs["baseline_shedding"].mean()
        person_years = shedder_years / shedding if shedding else np.zeros_like(shedder_years)
        rates = self.rates
        losses = (
            person_years * rates.human_cost_per_person_year[draws]
            + heavy_pigs * rates.loss_per_infected_pig[draws]
        )
        return person_years * rates.daly_per_person_year[draws], losses

    def columns(self, runs: Arrays) -> dict[str, float]:
        """Means over runs. The intervals hold the burden's uncertainty and the means' own error."""
        means = (
            runs[name].mean() + self.noise * runs[name].std(ddof=1) / np.sqrt(len(runs[name]))
            for name in ("shedder_years", "heavy_pigs")
        )
        dalys, losses = self._averted(next(means), next(means), runs)
        draws = {"dalys_averted": dalys, "losses_averted": losses}
        if self.priced:
            draws["net_cost"] = runs["effort"].mean() - losses
        return {
            column: value
            for name, values in draws.items()
            for column, value in Estimate(values.mean(), *np.quantile(values, BAND))
            .columns(name)
            .items()
        }

    def acceptability(self, finalists: Mapping[str, Arrays], values: NDArray[Any]) -> pd.DataFrame:
        """By the value put on a DALY, the share of runs in which each has the best net benefit."""
        averted = [
            self._averted(runs["shedder_years"], runs["heavy_pigs"], runs)
            for runs in finalists.values()
        ]
        dalys, losses = np.swapaxes(averted, 0, 1)
        savings = losses - np.array([runs["effort"] for runs in finalists.values()])
        rows = []
        for value in values:
            wins = np.bincount((value * dalys + savings).argmax(axis=0), minlength=len(finalists))
            rows += [
                (value, name, count / wins.sum())
                for name, count in zip(finalists, wins, strict=True)
            ]
        return pd.DataFrame(rows, columns=["value_of_daly", "strategy", "probability"])
