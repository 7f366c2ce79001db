"""What one run tells of each strategy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings, outcome_from_counts
from cystiagent.model.outcomes import RESERVOIRS
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.studies.planning.goals import Goal
from cystiagent.studies.planning.prices import DOSES, TESTS, UNITS
from cystiagent.studies.planning.space import Space, Strategy
from cystiagent.studies.tuning import Tuning

RECORDED = (
    *RESERVOIRS,
    *("shedders", "new_pig_infections", "heavy_pigs_slaughtered"),
    *(count for count, _ in UNITS.values()),
)
_REBOUND = 0.5  # of the mean number of carriers without intervention


def yearly_totals(weekly: NDArray[Any]) -> NDArray[Any]:
    """Sums over weeks 1 to 52, 53 to 104 and so on, along the last axis."""
    return np.add.reduceat(
        weekly, np.arange(1, weekly.shape[-1], WEEKS_PER_YEAR), axis=-1, dtype=np.uint32
    )


def present_value(yearly: NDArray[Any], rate: float) -> NDArray[np.float64]:
    """The first year counts in full."""
    return np.asarray((yearly / (1 + rate) ** np.arange(yearly.shape[-1])).sum(axis=-1))


@dataclass(frozen=True)
class Measures:
    """Runs from number `first_run`. In each, all strategies share a burn-in; the first is none."""

    experiment: Experiment
    end_weeks: NDArray[np.int64]
    doses: NDArray[np.int64]
    follow_up: int  # weeks
    discount_rate: float
    prices: dict[str, float] | None
    goal: Goal
    tuning: Tuning
    seed: int
    first_run: int

    @classmethod
    def of(
        cls, experiment: Experiment, strategies: Sequence[Strategy], space: Space, *rest: Any
    ) -> "Measures":
        return cls(
            experiment,
            np.array([strategy.end_week for strategy in strategies]),
            np.array([strategy.doses for strategy in strategies]),
            space.years_after * WEEKS_PER_YEAR,
            space.discount_rate,
            dict(space.prices.of_unit) if space.prices else None,
            *rest,
        )

    def __call__(self, start: int, stop: int) -> Arrays:
        """Each measure as [run, strategy]."""
        start, stop = self.first_run + start, self.first_run + stop
        runs = Readings.of(self.experiment, self.tuning.runs(self.seed, start, stop))
        yearly = dict(
            zip(
                runs.names,
                np.moveaxis(yearly_totals(runs.counts.view(np.uint32)), 2, 0),
                strict=True,
            )
        )
        totals = {name: values.sum(axis=-1, dtype=float) for name, values in yearly.items()}
        shedding, spoilt = (
            present_value(yearly[name], self.discount_rate)
            for name in ("shedders", "heavy_pigs_slaughtered")
        )
        people = runs.population("people")[:, np.newaxis] * np.ones_like(shedding)
        measures = {
            "carrier_years": _averted(totals["taeniasis"]) / WEEKS_PER_YEAR,
            "pig_infections": _averted(totals["new_pig_infections"]),
            "baseline_carrier_years": totals["taeniasis"][:, :1]
            / WEEKS_PER_YEAR
            * np.ones_like(people),
            "eliminated_end": self._in_week(runs, "eliminated", 0),
            "eliminated_later": self._in_week(runs, "eliminated", self.follow_up),
            "rebound_years": self._rebound(runs, totals["taeniasis"][:, 0]) / WEEKS_PER_YEAR,
            # For the burden. The first two are discounted.
            "shedder_years": _averted(shedding) / WEEKS_PER_YEAR,
            "heavy_pigs": _averted(spoilt),
            "baseline_shedding": totals["shedders"][:, :1]
            / self.experiment.weeks
            / np.maximum(1, people),
            **self._effort(yearly),
        }
        if self.goal.level is not None:
            measures["reached"] = self._in_week(runs, str(self.goal.target), 0) <= self.goal.level
        elif self.goal.target:
            measures["reached"] = measures[
                "eliminated_end" if self.goal.target == "elimination" else "eliminated_later"
            ]
        return measures

    def _effort(self, yearly: Arrays) -> Arrays:
        used = {unit: yearly[count].astype(float) for unit, (count, _) in UNITS.items()}
        used["niclosamide_dose"] *= self.doses[:, np.newaxis]
        doses, tests, visits = (
            np.sum([used[unit] for unit in units], axis=(0, -1))
            for units in (DOSES, TESTS, ["household_visit"])
        )
        effort = doses + visits
        if self.prices is not None:
            spent = np.sum([price * used[unit] for unit, price in self.prices.items()], axis=0)
            effort = present_value(spent, self.discount_rate)
        return {"doses": doses, "tests": tests, "visits": visits, "effort": effort}

    def _in_week(self, runs: Readings, outcome: str, weeks_after: int) -> NDArray[Any]:
        """So long after each strategy's own end."""
        place = np.arange(len(self.end_weeks)), self.end_weeks + weeks_after
        return outcome_from_counts(
            outcome,
            lambda name: runs.count(name)[:, *place],
            lambda name: runs.population(name)[:, np.newaxis],
        )

    def _rebound(self, runs: Readings, baseline_carrier_weeks: NDArray[Any]) -> NDArray[Any]:
        """Weeks from the end of the programme; infinite if it does not come within follow-up."""
        level = np.maximum(
            1, np.ceil(_REBOUND * baseline_carrier_weeks / self.experiment.weeks)
        ).astype(np.int32)
        weeks = np.empty((len(level), len(self.end_weeks)))
        for end in np.unique(self.end_weeks):
            same = self.end_weeks == end
            back = (
                runs.count("taeniasis")[:, same, end : end + self.follow_up + 1]
                >= level[:, None, None]
            )
            weeks[:, same] = np.where(back.any(axis=-1), back.argmax(axis=-1), np.inf)
        return weeks


def _averted(values: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(values[:, :1] - values)
