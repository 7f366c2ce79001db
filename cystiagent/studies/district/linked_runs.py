"""Linked runs of a district, reduced to the figures that its studies need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays, Batch
from cystiagent.checks.limits import require_memory
from cystiagent.checks.numbers import WEEKS_PER_YEAR
from cystiagent.checks.work import require_time
from cystiagent.engine.driver.linked import LinkedExperiment
from cystiagent.errors import InputError
from cystiagent.model.district import District
from cystiagent.model.outcomes import COUNTS, RESERVOIRS
from cystiagent.model.scenario import Change, Scenario
from cystiagent.stats.intervals import mean_estimate
from cystiagent.studies.district.link_ratios import links_of, own_ratios, regional_ratios
from cystiagent.studies.district.values import LINKED, DistrictTuning, LinkedTuning
from cystiagent.studies.planning.prices import UNITS, units_used
from cystiagent.studies.simulation.statistics import across_runs

WEEKLY = ("taeniasis", "pig_cysticercosis", "eliminated")
EXTREMES = (0.0, 1.0)  # of district_share
_BYTES_PER_WEEK = 9  # of a village in one run and scenario
_BYTES_IN_TABLES = 1_300  # of a village's week in one scenario, until its CSV file is written
_BYTES_OF_TOTALS, _BYTES_PER_SURVEY, _BYTES_TO_SUMMARISE = 300, 400, 32
_BYTES_PER_CHUNK = 300e6  # its counts, and those of finished chunks that wait their turn
_BYTES_PER_HOUSEHOLD, _BYTES_PER_PAIR = 2_500, 48  # of the worlds; of two villages' contact


@dataclass(frozen=True)
class Linked:
    """Figures of linked runs. Totals are [run, scenario, village], and `weekly` adds the week.

    Unless every week was asked for, `weekly` has only the first and the last.
    """

    totals: Arrays
    weekly: Arrays
    people: NDArray[Any]  # [run, village]
    pigs: NDArray[Any]
    surveys: pd.DataFrame  # scenario and village (by place), run, week, name, tested and positive

    def averted(self, name: str) -> NDArray[Any]:
        """Against the first scenario."""
        return np.asarray(self.totals[name][:, :1] - self.totals[name])

    def course(self, outcome: str, scenario: int, village: int | None) -> NDArray[Any]:
        """As [run, week], in one village or in all together."""
        places = slice(None) if village is None else slice(village, village + 1)
        weekly = self.weekly[outcome][:, scenario, places]
        if outcome == "eliminated":
            return np.asarray(weekly.all(axis=1))
        hosts = (self.people if outcome == "taeniasis" else self.pigs)[:, places].sum(axis=1)
        return np.asarray(weekly.sum(axis=1) / np.maximum(1, hosts)[:, np.newaxis])

    def weekly_table(
        self, scenarios: Sequence[str], villages: Sequence[str] | None
    ) -> pd.DataFrame:
        """For each village, or without `villages` for the whole district."""
        places = [None] if villages is None else range(len(villages))
        figures = np.array(
            [
                [
                    [across_runs(self.course(one, scenario, place)) for one in WEEKLY]
                    for place in places
                ]
                for scenario in range(len(scenarios))
            ]
        ).swapaxes(2, 3)
        levels = [scenarios, villages or [""], range(figures.shape[2]), WEEKLY]
        index = pd.MultiIndex.from_product(levels, names=["scenario", "village", "week", "outcome"])
        table = pd.DataFrame(
            figures.reshape(-1, 4), index, ["mean", "median", "low", "high"]
        ).reset_index()
        return table if villages else table.drop(columns="village")

    def effects(self, scenario: int, village: int | None) -> dict[str, float]:
        """What a scenario averts and uses, in one village or in all together."""
        places = slice(None) if village is None else slice(village, village + 1)
        row: dict[str, float] = {}
        for name, values in self.totals.items():
            own = values[:, scenario, places].sum(axis=1)
            if name in COUNTS:
                row[name] = own.mean()
            else:
                without = values[:, 0, places].sum(axis=1)
                row |= mean_estimate(without - own).columns(f"{name}_averted")
                row[f"{name}_averted_share"] = (
                    1 - own.mean() / without.mean() if without.any() else np.nan
                )
        for outcome in self.weekly:
            first, last = self.course(outcome, scenario, village)[:, [0, -1]].mean(axis=0)
            row |= {f"{outcome}_before": first, f"{outcome}_end": last}
        return row


@dataclass(frozen=True)
class Linker:
    """Runs scenarios in a district."""

    district: District
    tuning: DistrictTuning
    weeks: int
    burn_in: int
    seed: int
    batch: Batch

    @cached_property
    def linked(self) -> LinkedTuning:
        return self.tuning.linked()

    @cached_property
    def contacts(self) -> NDArray[np.float64]:
        return self.district.contacts(self.tuning.people)

    @cached_property
    def _ratios(self) -> NDArray[np.float64]:
        if self.tuning.own_neighbours:
            return own_ratios(self.tuning, self.linked.parameters, self.contacts, self.batch)
        return regional_ratios(len(self.district))

    def require_room(self, scenarios: int, runs: int, surveys: int = 0, tried: int = 0) -> None:
        """For the weekly results of so many scenarios, with `surveys` in all villages together.

        Before them, `tried` scenarios may be run at once, of which only the totals are kept.
        """
        villages, households = len(self.district), sum(map(len, self.district.villages))
        require_time(runs, 2 * self.burn_in + (scenarios + tried) * self.weeks, households)
        village_weeks, most = villages * (self.weeks + 1), max(scenarios, tried)
        of_one_run = 4 * len(COUNTS) // 2 * most * village_weeks  # about half are recorded
        in_a_thread = max(of_one_run, min(runs * of_one_run, _BYTES_PER_CHUNK))
        require_memory(
            scenarios * village_weeks * (_BYTES_PER_WEEK * runs + _BYTES_IN_TABLES)
            + runs * (_BYTES_OF_TOTALS * most * villages + _BYTES_PER_SURVEY * surveys)
            + runs * self.weeks * _BYTES_TO_SUMMARISE
            + self.batch.threads * (in_a_thread + _BYTES_PER_HOUSEHOLD * households)
            + _BYTES_PER_PAIR * villages**2,
            f"{runs:,} runs of {self.weeks:,} weeks in {villages:,} villages",
            "Ask for fewer runs, weeks or scenarios.",
        )

    def run(
        self,
        label: str,
        scenarios: Sequence[Sequence[Scenario]],
        span: range,
        share: float | None = None,
        weekly: bool = False,
    ) -> Linked:
        """`scenarios` are as [village][scenario], and `span` holds the numbers of the runs."""
        every = [one for own in scenarios for one in own]
        needed = {*RESERVOIRS, "new_taeniasis", "new_pig_infections"}
        needed |= {UNITS[unit].outcome for unit in units_used(every)}
        share = self.tuning.district_share if share is None else share
        experiment = LinkedExperiment.of(
            self.tuning.layouts,
            scenarios,
            links_of(self.contacts, self._ratios, share),
            self.weeks,
            self.burn_in,
            [count for count in COUNTS if count in needed],
        )
        work = _Reduced(experiment, self.linked, self.seed, span.start, weekly)
        found = self.batch.gather(label, work, len(span), experiment.chunk_size, len(scenarios[0]))
        people, pigs = np.moveaxis(found.pop("populations"), -1, 0)
        courses = {name: found.pop(name) for name in WEEKLY}
        surveys = _survey_table(experiment, found.pop("surveys"))
        return Linked(found, courses, people, pigs, surveys)


def require_linkable(scenarios: Sequence[Scenario]) -> None:
    for scenario in scenarios:
        changes = (
            one for part in scenario.programme for one in part.actions if isinstance(one, Change)
        )
        if clash := set(LINKED).intersection(name for one in changes for name in one.settings()):
            raise InputError(
                f"scenario {scenario.name!r} changes {min(clash)}, which in a district follows "
                "from the other villages. Leave it out."
            )


@dataclass(frozen=True)
class _Reduced:
    experiment: LinkedExperiment
    tuning: LinkedTuning
    seed: int
    first_run: int
    weekly: bool

    def __call__(self, start: int, stop: int) -> Arrays:
        runs = self.tuning.runs(self.seed, self.first_run + start, self.first_run + stop)
        output = self.experiment.run(runs)
        counts = dict(zip(self.experiment.recorded, np.moveaxis(output.counts, 3, 0), strict=True))
        sums = {name: one[..., 1:].sum(axis=-1, dtype=float) for name, one in counts.items()}
        found = {
            "carrier_years": sums["taeniasis"] / WEEKS_PER_YEAR,
            "tapeworms": sums["new_taeniasis"],
            "pig_infections": sums["new_pig_infections"],
        }
        found |= {
            unit.outcome: sums[unit.outcome] for unit in UNITS.values() if unit.outcome in sums
        }
        if not self.weekly:
            counts = {name: counts[name][..., [0, -1]] for name in RESERVOIRS}
        found["taeniasis"] = counts["taeniasis"].copy()  # a view would keep every count
        found["pig_cysticercosis"] = counts["pig_light"] + counts["pig_heavy"]
        found["eliminated"] = ~np.any([counts[name] for name in RESERVOIRS], axis=0)
        return found | {"populations": output.populations, "surveys": output.surveys}


def _survey_table(experiment: LinkedExperiment, found: NDArray[Any]) -> pd.DataFrame:
    made = [
        (one.scenario, village, one.week, one.survey.name) for village, one in experiment.surveys
    ]
    survey, run = np.indices(found.shape[1::-1]).reshape(2, -1)
    table = pd.DataFrame(made, columns=["scenario", "village", "week", "name"]).iloc[survey]
    return table.assign(
        run=run, tested=found[run, survey, 0], positive=found[run, survey, 1]
    ).reset_index(drop=True)
