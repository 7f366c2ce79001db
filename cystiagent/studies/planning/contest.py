"""Strategies run against each other in one village, under one set of assumptions."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.model.village import Village
from cystiagent.studies import epilepsy
from cystiagent.studies.planning.economics import Economics
from cystiagent.studies.planning.estimates import deciding_row, on_one_baseline, strategy_row
from cystiagent.studies.planning.families import Strategy
from cystiagent.studies.planning.goals import Goal
from cystiagent.studies.planning.measures import YEARLY, Measures, recorded
from cystiagent.studies.planning.space import Space
from cystiagent.studies.tuning import Tuning

Hopeful = Callable[[pd.DataFrame, Mapping[int, Arrays]], list[int]]

_MOST_ROUNDS = 8
_FIRST_PARTS, _FINAL_PARTS = (16, 8, 4, 2), (4,)  # strategies drop out after a sixteenth, and so on
_FEWEST_RUNS = 25


@dataclass
class Contest:
    """`runs` hold each strategy's latest runs, and `finalists` those of the ones rerun."""

    village: Village
    space: Space
    goal: Goal
    tuning: Tuning
    weights: Mapping[str, float]  # of each unit in the effort
    economics: Sequence[Economics]
    settings: Mapping[str, Any]  # the seed, the burn-in and the rate of epilepsy
    batch: Batch
    runs: dict[int, Arrays] = field(default_factory=dict, init=False)
    dropped: set[int] = field(default_factory=set, init=False)
    finalists: dict[int, Arrays] = field(default_factory=dict, init=False)
    yearly: dict[int, pd.DataFrame] = field(default_factory=dict, init=False)
    scenario_runs: int = field(default=0, init=False)
    _rate: float = field(default=0, init=False)  # of epilepsy, for an exposed person-year
    _rows: dict[int, dict[str, Any]] = field(default_factory=dict, init=False)

    def table(self, full: bool = False) -> pd.DataFrame:
        """A row for each strategy. Unless `full`, it has only the figures that choices rest on."""
        rows = list(self._rows.values())
        if full:
            rows = [self._row(strategy_row, place) for place in self.runs]
        baselines = np.array([one["baseline_carrier_years"].mean() for one in self.runs.values()])
        table = on_one_baseline(pd.DataFrame(rows), baselines)
        return table.assign(finalist=table.index.isin(list(self.finalists)))

    def settle(
        self,
        label: str,
        runs: tuple[int, int],
        limits: tuple[int, int],
        leaders: Callable[[pd.DataFrame], list[int]],
        rivals: Callable[[pd.DataFrame], list[int]],
        hopeful: Hopeful | None = None,
    ) -> None:
        """Try all, and rerun the leaders and rivals on fresh seeds.

        When a lucky one falls back, another may come to lead on its first figures. It is rerun too.
        `runs` are those of the two steps, and `limits` the finalists at first and in all. With
        `hopeful`, each step is made in parts, and only those that it names go on to the next.
        """
        first, final = runs
        hopeful = hopeful if first >= 2 * _FEWEST_RUNS else None
        self._rate = self._find_rate(label, range(first, first + final))
        tried = self._heats(label, first, hopeful)
        table = self.table()
        near = [place for place in rivals(table) if place not in self.dropped]
        due = list(dict.fromkeys([*leaders(table), *near]))[: limits[0]]
        for number in range(1, _MOST_ROUNDS + 1):
            places, fresh = {0, *due}, dict[int, Arrays]()
            for span in _parts(first, final, _FINAL_PARTS if hopeful else ()):
                if hopeful and fresh:
                    table, evidence = self.table(), self._evidence(tried, fresh)
                    beaten = places - {0, *leaders(table), *hopeful(table, evidence)}
                    places, self.dropped = places - beaten, self.dropped | beaten
                if places - {*self.finalists}:
                    name = f"{label}: finalists {number}"
                    fresh = self._try(name, sorted(places), span, fresh, final=True)
            self.finalists |= {place: self.runs[place] for place in places}
            self.dropped -= places
            due = [place for place in leaders(self.table()) if place not in self.finalists]
            if not (due := due[: limits[1] - len(self.finalists)]):
                break

    def _evidence(self, tried: dict[int, Arrays], fresh: dict[int, Arrays]) -> dict[int, Arrays]:
        """The runs so far that a final's strategies share with those that they must beat."""
        if not self.finalists:
            return {one: _joined(tried[one], fresh[one]) for one in fresh if one in tried}
        runs = len(next(iter(fresh.values()))["effort"])
        return {
            place: {name: values[:runs] for name, values in own.items()}
            for place, own in (self.finalists | fresh).items()
        }

    def _find_rate(self, label: str, span: range) -> float:
        """A local rate of epilepsy holds at the exposure that these runs have in week 0."""
        given, exposure = self.settings["epilepsy"], 1.0
        if given["local"]:
            measures, _ = self._measured(f"{label}: exposure", [0], span, final=False)
            exposure = measures["first_exposure"].sum() / max(1, measures["people"].sum())
        return epilepsy.cases_per_person_year(given, exposure)

    def _heats(self, label: str, runs: int, hopeful: Hopeful | None) -> dict[int, Arrays]:
        """The first step. Gives the runs of those that were in its last part."""
        places, tried = list(range(len(self.space.strategies))), dict[int, Arrays]()
        for span in _parts(0, runs, _FIRST_PARTS if hopeful else ()):
            tried = self._try(f"{label}: {span.stop} runs", places, span, tried)
            places = hopeful(self.table(), tried) if hopeful else places
        self.dropped = {*self.runs} - {*places}
        return tried

    def _row(
        self, make: Callable[[Strategy, Arrays], dict[str, Any]], place: int
    ) -> dict[str, Any]:
        row = make(self.space.strategies[place], self.runs[place])
        for one in self.economics:
            row |= one.columns(self.runs[place])
        return row

    def _try(
        self,
        label: str,
        places: Sequence[int],
        span: range,
        earlier: Mapping[int, Arrays],
        final: bool = False,
    ) -> dict[int, Arrays]:
        """Each strategy's runs, after its `earlier` ones."""
        measures, yearly = self._measured(label, places, span, final)
        del measures["first_exposure"], measures["people"]  # they are not by strategy
        for figures in (measures, yearly):
            figures.update(
                {name: self._rate * figures[name] for name in figures if "epilepsy" in name}
            )
        for one in self.economics:
            measures |= one.effect(measures)

        found = {}
        for column, place in enumerate(places):
            if place in self.finalists:  # doing nothing is run again, as the baseline of latecomers
                continue
            own = {name: values[:, column] for name, values in measures.items()}
            if earlier:
                own = _joined(earlier[place], own)
            found[place] = self.runs[place] = own
            self._rows[place] = self._row(deciding_row, place)
            if final:
                total = len(own["effort"])
                sums = pd.DataFrame({name: values[column] for name, values in yearly.items()})
                before = (total - len(span)) * self.yearly[place] if earlier else 0
                self.yearly[place] = (before + sums) / total
        return found

    def _measured(
        self, label: str, places: Sequence[int], span: range, final: bool
    ) -> tuple[Arrays, Arrays]:
        """Each measure as [run, strategy], and each yearly one summed over the runs."""
        asked, runs = self.settings, len(span)
        strategies = [self.space.strategies[place] for place in places]
        experiment = Experiment.of(
            self.village,
            [strategy.scenario for strategy in strategies],
            self.space.weeks,
            asked["burn_in"],
            recorded(self.weights),
        )
        work = Measures.of(
            experiment,
            strategies,
            self.space,
            self.weights,
            self.goal,
            self.tuning,
            asked["seed"],
            span.start,
            final,
        )
        self.scenario_runs += runs * len(places)
        parts: dict[str, list[Any]] = defaultdict(list)
        yearly: Arrays = {}
        size = _chunk_size(runs, 2 * experiment.chunk_size)  # each chunk's measures take time
        for _, arrays in self.batch.chunks(label, work, runs, size, experiment.shape[0]):
            for name, values in arrays.items():
                if name.startswith(YEARLY):
                    name = name.removeprefix(YEARLY)
                    yearly[name] = yearly.get(name, 0) + values
                else:
                    parts[name].append(values)
        return {name: np.concatenate(values) for name, values in parts.items()}, yearly


def _parts(start: int, runs: int, parts: Sequence[int]) -> list[range]:
    ends = [0, *(runs // part for part in parts if runs // part >= _FEWEST_RUNS), runs]
    return [range(start + first, start + last) for first, last in pairwise(ends)]


def _chunk_size(runs: int, most: int) -> int:
    """Even chunks, in fours, so that few cores wait at the end of a short step."""
    return math.ceil(runs / (4 * math.ceil(runs / (4 * most))))


def _joined(one: Arrays, other: Arrays) -> Arrays:
    return {name: np.concatenate([one[name], other[name]]) for name in other}
