"""DALYs and losses averted, and value for money.

By the "cases" method, each case of epilepsy that is averted brings the burden file's DALYs and
costs. By the "shedding" method, the file's rate for each person holds without intervention, and
falls at once in proportion to shedding.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.checks.currencies import is_same_currency
from cystiagent.errors import InputError, at_fault
from cystiagent.stats.intervals import BAND, UNDEFINED, Estimate
from cystiagent.storage.files import Folder
from cystiagent.storage.settings import BurdenFile
from cystiagent.studies.common.prices import Prices
from cystiagent.studies.common.streams import burden_generator

METHODS = {"cases": "epilepsy_", "shedding": ""}  # and what the names of their columns begin with
BURDEN_DRAWS = "burden_draws"  # the stored table
_THRESHOLDS = 121
_FEWEST_DRAWS = 4_000


def values_around(ratios: pd.Series) -> NDArray[np.float64]:
    """Values of a DALY that span the frontier's costs per DALY, evenly on a logarithmic scale."""
    low, high = (ratios.min() / 10, 3 * ratios.max()) if len(ratios) else (1, 100_000)
    return np.geomspace(low, high, _THRESHOLDS)


@dataclass(frozen=True)
class Economics:
    """Each of the `draws` has the burden file's `dalys`, `human_cost` and `cases` for one person
    in a year, its `loss_per_pig`, and a standard normal `noise` for the error of the runs' mean.

    Its methods take what one strategy averts and its discounted `effort`, in each of its runs.
    """

    file: BurdenFile
    draws: pd.DataFrame
    priced: bool
    method: str = "cases"

    @classmethod
    def of(
        cls, burden: Folder, prices: Prices | None, own_rate: bool, seed: int, runs: int = 0
    ) -> Self:
        """With `own_rate`, the rate of new cases is not the burden file's."""
        from cystiagent.aggregate.burden.rates import burden_rates  # slow to import

        count = max(runs, _FEWEST_DRAWS)
        with at_fault("burden"):
            rates = burden_rates(burden, count, seed)
        if prices and not is_same_currency(prices.currency, rates.currency):
            raise InputError(
                "the costs are in {costs}, but the burden file gives {burden}. Use one currency "
                "for both.",
                field="burden",
                costs=prices.currency,
                burden=rates.currency,
            )
        noise, cases = burden_generator(seed).normal(size=count), rates.cases_per_person_year
        draws = {
            "dalys": rates.daly_per_person_year,
            "human_cost": rates.human_cost_per_person_year,
            # The file's own rate is as uncertain as its draws, and so are the cases from it.
            "cases": cases if own_rate else cases.mean(),
            "loss_per_pig": rates.loss_per_infected_pig,
            "noise": noise - noise.mean(),
        }
        file = BurdenFile(rates.name, rates.currency, rates.settings)
        return cls(file, pd.DataFrame(draws), priced=prices is not None)

    @property
    def prefix(self) -> str:
        """Of its columns."""
        return METHODS[self.method]

    def effect(self, runs: Arrays) -> Arrays:
        """Each run's DALYs, at the mean of the burden's inputs."""
        if self.method != "cases":
            return {}
        each = self._draws["dalys"].mean() / self._draws["cases"].mean()
        return {"epilepsy_dalys": each * runs[self._exposure]}

    def columns(self, runs: Arrays) -> dict[str, float]:
        """Means over runs. The intervals hold the burden's uncertainty and the means' own error."""
        dalys, losses = self._drawn_means(runs)
        draws = {"dalys_averted": dalys, "losses_averted": losses}
        if self.priced:
            draws["net_cost"] = self._drawn_cost(runs) - losses
        columns: dict[str, float] = {}
        for name, values in draws.items():
            estimate = Estimate(values.mean(), *np.quantile(values, BAND))
            columns |= estimate.columns(self.prefix + name)
        return columns

    def costs_per_daly(self, runs: Arrays, scale: float = 1) -> dict[str, float]:
        """Gross, as the programme pays it, and net of the losses that it averts.

        `scale` multiplies the effects. They are undefined unless DALYs are averted, and a draw
        that averts none has an infinite cost for each.
        """
        if not self.priced:
            return {}
        dalys, losses = (scale * values for values in self._drawn_means(runs))
        gross = self._drawn_cost(runs)
        columns: dict[str, float] = {}
        for name, costs in (("gross", gross), ("net", gross - losses)):
            estimate = UNDEFINED
            if dalys.mean() > 0:
                ratios = np.divide(costs, dalys, out=np.full(len(dalys), np.inf), where=dalys > 0)
                low, high = np.quantile(ratios, BAND, method="inverted_cdf")
                estimate = Estimate(costs.mean() / dalys.mean(), low, high)
            columns |= estimate.columns(f"{self.prefix}{name}_cost_per_daly")
        return columns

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

    @cached_property
    def _draws(self) -> Arrays:
        return {str(name): values.to_numpy() for name, values in self.draws.items()}

    @property
    def _exposure(self) -> str:
        return "discounted_epilepsy" if self.method == "cases" else "shedder_years"

    def _drawn_cost(self, runs: Arrays) -> NDArray[np.float64]:
        """The noise is reversed, so that its error is independent of the effects'."""
        return _drawn_mean(runs["effort"], self._draws["noise"][::-1])

    def _drawn_means(self, runs: Arrays) -> tuple[Any, Any]:
        noise = self._draws["noise"]
        exposure, pigs = (_drawn_mean(runs[name], noise) for name in (self._exposure, "heavy_pigs"))
        return self._averted(exposure, pigs, runs)

    def _averted(self, exposure: Any, heavy_pigs: Any, runs: Arrays) -> tuple[Any, Any]:
        """DALYs and losses, for as many draws as there are values."""
        draws = {name: values[: len(heavy_pigs)] for name, values in self._draws.items()}
        usual = draws["cases"] if self.method == "cases" else runs["baseline_shedding"].mean()
        person_years = np.divide(exposure, usual, out=np.zeros_like(exposure), where=usual > 0)
        losses = person_years * draws["human_cost"] + heavy_pigs * draws["loss_per_pig"]
        return person_years * draws["dalys"], losses


def _drawn_mean(values: NDArray[Any], noise: NDArray[np.float64]) -> NDArray[np.float64]:
    """What the mean of these runs might be. One run says nothing of its own error."""
    spread = values.std(ddof=1) if len(values) > 1 else 0
    return np.asarray(values.mean() + noise * spread / np.sqrt(len(values)))
