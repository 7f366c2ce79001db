"""Where strategies are tried: one village, under one set of assumptions."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.model.goals import Goal
from cystiagent.model.village import Village
from cystiagent.studies.common import epilepsy
from cystiagent.studies.common.tuning import Tuning
from cystiagent.studies.planning.economics import Economics
from cystiagent.studies.planning.measures import YEARLY, Measures, recorded
from cystiagent.studies.planning.space import Space


@dataclass(frozen=True)
class Testbed:
    village: Village
    space: Space
    goal: Goal
    tuning: Tuning
    weights: Mapping[str, float]  # of each unit in the effort
    economics: Sequence[Economics]
    settings: Mapping[str, Any]  # the seed, the burn-in and the rate of epilepsy
    batch: Batch

    @property
    def has_local_rate(self) -> bool:
        return bool(self.settings["epilepsy"]["local"])

    def require_room(self) -> None:
        first = self.tuning.runs(self.settings["seed"], 0, 1)
        self._experiment.require_room(first, 1 if self.batch.scheduler else self.batch.threads)

    def epilepsy_rate(self, label: str, span: range) -> float:
        """Cases for an exposed person-year. A local rate holds in week 0 of these runs."""
        exposure = 1.0
        if self.has_local_rate:
            measures, _ = self._run(f"{label}: exposure", [0], span, final=False)
            exposure = measures["first_exposure"].sum() / max(1, measures["people"].sum())
        return epilepsy.cases_per_person_year(self.settings["epilepsy"], exposure)

    def measure(
        self, label: str, places: Sequence[int], span: range, final: bool, rate: float
    ) -> tuple[Arrays, Arrays]:
        """Each measure as [run, strategy], and in a final each yearly one summed over the runs."""
        measures, yearly = self._run(label, places, span, final)
        del measures["first_exposure"], measures["people"]  # they are not by strategy
        for figures in (measures, yearly):
            figures.update({name: rate * figures[name] for name in figures if "epilepsy" in name})
        for one in self.economics:
            measures |= one.effect(measures)
        return measures, yearly

    @cached_property
    def _experiment(self) -> Experiment:
        space, burn_in = self.space, self.settings["burn_in"]
        counts = recorded(self.weights)
        return Experiment.of(self.village, space.scenarios, space.weeks, burn_in, counts)

    def _run(
        self, label: str, places: Sequence[int], span: range, final: bool
    ) -> tuple[Arrays, Arrays]:
        experiment = self._experiment.among(places)
        work = Measures.of(
            experiment,
            [self.space.strategies[place] for place in places],
            self.space,
            self.weights,
            self.goal,
            self.tuning,
            self.settings["seed"],
            span.start,
            final,
        )
        parts: dict[str, list[Any]] = defaultdict(list)
        yearly: Arrays = {}
        size = _chunk_size(len(span), 2 * experiment.chunk_size)  # each chunk's measures take time
        for _, arrays in self.batch.chunks(label, work, len(span), size, len(places)):
            for name, values in arrays.items():
                if name.startswith(YEARLY):
                    name = name.removeprefix(YEARLY)
                    yearly[name] = yearly.get(name, 0) + values
                else:
                    parts[name].append(values)
        return {name: np.concatenate(values) for name, values in parts.items()}, yearly


def _chunk_size(runs: int, most: int) -> int:
    """Even chunks, in fours, so that few cores wait at the end of a short step."""
    return math.ceil(runs / (4 * math.ceil(runs / (4 * most))))
