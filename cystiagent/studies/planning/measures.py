"""What one run tells of each strategy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings, outcome_from_counts
from cystiagent.model.goals import Goal
from cystiagent.model.outcomes import COUNTS, RESERVOIRS
from cystiagent.model.parameters import PARAMETERS, WEEKS_PER_YEAR
from cystiagent.model.scenario import Scenario
from cystiagent.studies.common import epilepsy
from cystiagent.studies.common.tuning import Tuning
from cystiagent.studies.planning.families import Strategy
from cystiagent.studies.planning.prices import KINDS, UNITS
from cystiagent.studies.planning.space import Space

YEARLY = "yearly "  # before the name of a measure that is [strategy, year], summed over runs
HOSTS = ("taeniasis", "pig_cysticercosis")
_REBOUND = 0.5  # of the mean number of carriers without intervention
_OUTSIDE = list(PARAMETERS).index("outside_shedders")


def recorded(units: Iterable[str]) -> list[str]:
    needed = {*RESERVOIRS, "shedders", "new_pig_infections", "heavy_pigs_slaughtered"}
    needed |= {UNITS[unit].outcome for unit in units}
    return [count for count in COUNTS if count in needed]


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
    changing: dict[int, Scenario]  # the strategies that change parameters, by place
    follow_up: int  # weeks
    discount_rate: float
    priced: bool
    onsets: NDArray[np.float64]  # [(in all, discounted, and then each year), week]
    weights: Mapping[str, float]
    goal: Goal
    tuning: Tuning
    seed: int
    first_run: int
    final: bool  # whether the course by year is wanted

    @classmethod
    def of(
        cls, experiment: Experiment, strategies: Sequence[Strategy], space: Space, *rest: Any
    ) -> "Measures":
        return cls(
            experiment,
            np.array([strategy.end_week for strategy in strategies]),
            {place: one.scenario for place, one in enumerate(strategies) if one.changes_parameters},
            space.years_after * WEEKS_PER_YEAR,
            space.discount_rate,
            space.prices is not None,
            _onsets(space.weeks, space.discount_rate),
            *rest,
        )

    def __call__(self, start: int, stop: int) -> Arrays:
        """Each measure as [run, strategy]. Those of epilepsy are in exposed person-years."""
        drawn = self.tuning.runs(self.seed, self.first_run + start, self.first_run + stop)
        runs = Readings.of(self.experiment, drawn)
        by_year = np.moveaxis(yearly_totals(runs.counts.view(np.uint32)), 2, 0)
        yearly = dict(zip(runs.names, by_year, strict=True))
        totals = {name: values.sum(axis=-1, dtype=float) for name, values in yearly.items()}
        shedding, spoilt = (
            present_value(yearly[name], self.discount_rate)
            for name in ("shedders", "heavy_pigs_slaughtered")
        )
        people = runs.population("people")[:, np.newaxis] * np.ones_like(shedding)
        exposure = self._exposure(runs, drawn.parameters[:, _OUTSIDE])
        cases = np.einsum("rsw,kw->rsk", exposure, self.onsets[:2])
        spent = np.sum(
            [price * yearly[UNITS[unit].outcome] for unit, price in self.weights.items()], axis=0
        )
        measures = {
            "carrier_years": _averted(totals["taeniasis"]) / WEEKS_PER_YEAR,
            "pig_infections": _averted(totals["new_pig_infections"]),
            "baseline_carrier_years": totals["taeniasis"][:, :1]
            / WEEKS_PER_YEAR
            * np.ones_like(people),
            "epilepsy_cases": _averted(cases[..., 0]),
            # Copies, since a view would keep all of the chunk's weeks in memory.
            "first_carriers": runs.count("taeniasis")[..., 0].copy(),
            "first_exposure": exposure[:, 0, 0].copy(),
            "people": people[:, 0],
            **self._moments(runs),
            "rebound_years": self._rebound(runs, totals["taeniasis"][:, 0]) / WEEKS_PER_YEAR,
            # For the burden. The first three are discounted.
            "discounted_epilepsy": _averted(cases[..., 1]),
            "shedder_years": _averted(shedding) / WEEKS_PER_YEAR,
            "heavy_pigs": _averted(spoilt),
            "baseline_shedding": totals["shedders"][:, :1]
            / self.experiment.weeks
            / np.maximum(1, people),
            **self._use(totals),
            "spent": spent.sum(axis=-1),
            "effort": present_value(spent, self.discount_rate * self.priced),
        }
        if self.goal.level is not None:
            measures["reached"] = measures[f"{self.goal.target}_end"] <= self.goal.level
        elif self.goal.target:
            measures["reached"] = measures[
                "eliminated_end" if self.goal.target == "elimination" else "eliminated_later"
            ]
        return measures | (self._course(runs, yearly, exposure, spent) if self.final else {})

    def _exposure(self, runs: Readings, outside: NDArray[Any]) -> NDArray[np.float64]:
        """In person-weeks, as [run, strategy, week]."""
        exposure = epilepsy.Exposure.of(len(self.experiment.layout.ids), self.tuning.biology)
        shedders, sites = map(runs.count, epilepsy.RECORDED)
        people = runs.population("people")[:, np.newaxis]
        weekly = exposure.person_weeks(shedders, sites, outside[:, None, None], people[..., None])
        for place, scenario in self.changing.items():
            course = epilepsy.outside_shedders(scenario, outside, self.experiment.weeks)
            weekly[:, place] = exposure.person_weeks(
                shedders[:, place], sites[:, place], course, people
            )
        return weekly

    def _use(self, totals: Arrays) -> Arrays:
        used = {UNITS[unit].outcome: totals[UNITS[unit].outcome] for unit in self.weights}
        nothing = np.zeros_like(totals["taeniasis"])
        return used | {
            kind: sum(
                (
                    used[one.outcome]
                    for one in map(UNITS.__getitem__, self.weights)
                    if one.kind == kind
                ),
                nothing,
            )
            for kind in KINDS
        }

    def _moments(self, runs: Readings) -> Arrays:
        """At each strategy's own end and after its follow-up, with and without it."""
        moments, places = {}, np.arange(len(self.end_weeks))
        for moment, weeks in (("end", self.end_weeks), ("later", self.end_weeks + self.follow_up)):
            for outcome in (*HOSTS, "eliminated"):
                moments[f"{outcome}_{moment}"] = _at(runs, outcome, places, weeks)
                moments[f"baseline_{outcome}_{moment}"] = _at(runs, outcome, 0 * places, weeks)
        return moments

    def _course(
        self, runs: Readings, yearly: Arrays, exposure: NDArray[Any], spent: NDArray[Any]
    ) -> Arrays:
        course = {
            name: outcome_from_counts(
                name,
                yearly.__getitem__,
                lambda host: WEEKS_PER_YEAR * runs.population(host)[:, None, None],
            )
            for name in HOSTS
        }
        years = slice(WEEKS_PER_YEAR, None, WEEKS_PER_YEAR)
        course["eliminated"] = _at(runs, "eliminated", slice(None), years)
        cases = np.einsum("sw,yw->sy", exposure.sum(axis=0), self.onsets[2:])[np.newaxis]
        course |= {"epilepsy_cases": cases, "epilepsy_averted": _averted(cases)}
        course |= {UNITS[unit].outcome: yearly[UNITS[unit].outcome] for unit in self.weights}
        course["spent"] = spent
        return {YEARLY + name: values.sum(axis=0, dtype=float) for name, values in course.items()}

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


@lru_cache(maxsize=1)
def _onsets(weeks: int, rate: float) -> NDArray[np.float64]:
    yearly = epilepsy.onsets(weeks)
    return np.array([yearly.sum(axis=1), epilepsy.discounts(weeks, rate), *yearly.T[:-1]])


def _at(runs: Readings, outcome: str, strategies: Any, weeks: Any) -> NDArray[Any]:
    return outcome_from_counts(
        outcome,
        lambda name: runs.count(name)[:, strategies, weeks],
        lambda name: runs.population(name)[:, np.newaxis],
    )


def _averted(values: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(values[:, :1] - values)
