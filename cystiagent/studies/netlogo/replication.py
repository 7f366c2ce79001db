"""One setting of a file's experiment: its runs there, its runs here, and the verdicts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.batch import Arrays
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings
from cystiagent.model.outcomes import counts_behind
from cystiagent.stats.intervals import BAND
from cystiagent.studies.common.inputs import VillageInputs
from cystiagent.studies.common.streams import FirstRun
from cystiagent.studies.netlogo.equivalence import FEWEST_RUNS, UNDECIDED, gap_estimate, verdict
from cystiagent.studies.netlogo.reporters import Reporter

# Runs may have stopped because of their outcome, and then the others are a biased sample.
_MOST_LEFT_OUT = 0.05


@dataclass(frozen=True)
class OurRuns:
    experiment: Experiment
    inputs: VillageInputs
    reporters: Sequence[Reporter]
    weeks: NDArray[Any]

    def __call__(self, start: int, stop: int) -> Arrays:
        """Each outcome as [run, week], in the unit of its reporter."""
        runs = self.inputs.runs(FirstRun.NETLOGO + start, FirstRun.NETLOGO + stop)
        readings = Readings.of(self.experiment, runs)
        arrays = {}
        for reporter in self.reporters:
            values: Any = readings.weekly(reporter.outcome)
            if reporter.unit == "count":
                values = sum(map(readings.count, counts_behind(reporter.outcome)))
            arrays[reporter.outcome] = values[:, 0, self.weeks].astype(float)
        return arrays


@dataclass(frozen=True)
class Replication:
    label: str
    steps: NDArray[Any]
    theirs: Arrays  # each outcome as [run, step], for the runs that have every step
    runs_in_file: int
    work: OurRuns

    def notes(self) -> Iterator[str]:
        fewest = min(map(len, self.theirs.values()))
        if fewest < self.runs_in_file:
            yield (
                f"{self.runs_in_file - fewest:,} of {self.runs_in_file:,} runs ({self.label}) stop "
                f"early or lack values, and are left out. Where over {_MOST_LEFT_OUT:.0%} are, the "
                "rest may be biased, and the verdict is undecided."
            )
        if fewest < FEWEST_RUNS:
            yield f"A verdict needs at least {FEWEST_RUNS} complete runs of a setting in the file."

    def verdicts(
        self, ours: Arrays, relative: float, absolute: Mapping[str, float]
    ) -> Iterator[dict[str, Any]]:
        for reporter in self.work.reporters:
            # A run counts once, as its mean: its weeks are not independent.
            there = self.theirs[reporter.outcome].mean(axis=1)
            here = ours[reporter.outcome].mean(axis=1)
            gap = gap_estimate(there, here)
            margin = absolute.get(reporter.outcome, relative * here.mean())
            fair = len(there) >= (1 - _MOST_LEFT_OUT) * self.runs_in_file
            yield {
                "setting": self.label,
                "outcome": reporter.outcome,
                "unit": "count" if reporter.unit == "count" else "share",
                "file_runs": len(there),
                "file_mean": there.mean() if len(there) else np.nan,
                "our_mean": here.mean(),
                **gap.columns("gap"),
                "margin": margin,
                "verdict": verdict(gap, margin) if fair else UNDECIDED,
            }

    def bands(self, ours: Arrays) -> Iterator[pd.DataFrame]:
        for source, arrays in (("file", self.theirs), ("ours", ours)):
            for outcome, values in arrays.items():
                if len(values):
                    low, high = np.quantile(values, BAND, axis=0)
                    names = {"setting": self.label, "outcome": outcome, "source": source}
                    figures = {"mean": values.mean(axis=0), "low": low, "high": high}
                    yield pd.DataFrame({**names, "step": self.steps, **figures})
