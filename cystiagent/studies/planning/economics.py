"""DALYs and losses averted, and value for money.

By the "cases" method, each case of epilepsy that is averted brings the burden file's DALYs and
costs. By the "shedding" method, the file's rate for each person holds without intervention, and
falls at once in proportion to shedding.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.errors import InputError, at_fault
from cystiagent.stats.intervals import BAND, Estimate
from cystiagent.storage.files import Folder
from cystiagent.studies.common.streams import burden_generator
from cystiagent.studies.planning.prices import Prices

if TYPE_CHECKING:
    from cystiagent.aggregate.burden.rates import BurdenRates

METHODS = {"cases": "epilepsy_", "shedding": ""}  # and what the names of their columns begin with
_THRESHOLDS = 121
_FEWEST_DRAWS = 4_000


def values_around(ratios: pd.Series) -> NDArray[np.float64]:
    """Values of a DALY that span the frontier's costs per DALY, evenly on a logarithmic scale."""
    low, high = (ratios.min() / 10, 3 * ratios.max()) if len(ratios) else (1, 100_000)
    return np.geomspace(low, high, _THRESHOLDS)


@dataclass(frozen=True)
class Economics:
    rates: "BurdenRates"
    noise: NDArray[np.float64]  # a standard normal for each draw of the rates
    priced: bool
    method: str = "shedding"
    own_rate: bool = False  # the rate of new cases is not the burden file's

    @classmethod
    def of(cls, burden: Folder, prices: Prices | None, runs: int, seed: int) -> Self:
        from cystiagent.aggregate.burden.rates import burden_rates  # slow to import

        draws = max(runs, _FEWEST_DRAWS)
        with at_fault("burden"):
            rates = burden_rates(burden, draws, seed)
        if prices and prices.currency.casefold() != rates.currency.casefold():
            raise InputError(
                "the costs are in {costs}, but the burden file gives {burden}. Use one currency "
                "for both.",
                field="burden",
                costs=prices.currency,
                burden=rates.currency,
            )
        noise = burden_generator(seed).normal(size=draws)
        return cls(rates, noise - noise.mean(), priced=prices is not None)

    @property
    def prefix(self) -> str:
        """Of its columns."""
        return METHODS[self.method]

    @property
    def _exposure(self) -> str:
        return "discounted_epilepsy" if self.method == "cases" else "shedder_years"

    def effect(self, runs: Arrays) -> Arrays:
        """Each run's DALYs averted, at the mean of the burden's inputs."""
        if self.method != "cases":
            return {}
        each = self.rates.daly_per_person_year.mean() / self.rates.cases_per_person_year.mean()
        return {"epilepsy_dalys": each * runs[self._exposure]}

    def _averted(self, exposure: Any, heavy_pigs: Any, runs: Arrays) -> tuple[Any, Any]:
        """DALYs and losses, for as many draws of the rates as there are values."""
        draws, usual = slice(len(heavy_pigs)), runs["baseline_shedding"].mean()
        if self.method == "cases":
            # The file's own rate is as uncertain as its draws, and so are the cases from it.
            incidence = self.rates.cases_per_person_year
            usual = incidence[draws] if self.own_rate else incidence.mean()
        person_years = np.divide(exposure, usual, out=np.zeros_like(exposure), where=usual > 0)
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
            for name in (self._exposure, "heavy_pigs")
        )
        dalys, losses = self._averted(next(means), next(means), runs)
        draws = {"dalys_averted": dalys, "losses_averted": losses}
        if self.priced:
            draws["net_cost"] = runs["effort"].mean() - losses
        return {
            column: value
            for name, values in draws.items()
            for column, value in Estimate(values.mean(), *np.quantile(values, BAND))
            .columns(self.prefix + name)
            .items()
        }

    def acceptability(self, finalists: Mapping[str, Arrays], values: NDArray[Any]) -> pd.DataFrame:
        """By the value put on a DALY, the share of runs in which each has the best net benefit."""
        averted = [
            self._averted(runs[self._exposure], runs["heavy_pigs"], runs)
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
