"""The results of `simulate`."""

from functools import cached_property
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.errors import InputError
from cystiagent.inputs.names import known_name
from cystiagent.limits import require_memory
from cystiagent.outcomes import OUTCOMES, counts_behind
from cystiagent.run.counts import POPULATIONS, Counts, CountsOnDisk, write_counts
from cystiagent.run.outcome import outcome_from_counts
from cystiagent.run.statistics import summary_table, weekly_table
from cystiagent.scenario import Scenario
from cystiagent.scenario.files import scenario_from_dict
from cystiagent.store.hdf5 import Record
from cystiagent.store.study import Study
from cystiagent.village.village import Village

_ALL = slice(None)


class Results(Study):
    """Every outcome in every week of every run, for one or more scenarios."""

    kind = "run"

    def __init__(self, record: Record, counts: Counts) -> None:
        super().__init__(record)
        self._counts = counts
        self.village: Village = record.villages[0]
        self.runs: int = record.settings["runs"]
        self.weeks: int = record.settings["weeks"]
        self.scenarios: dict[str, Scenario] = {
            table["name"]: scenario_from_dict(table) for table in record.settings["scenarios"]
        }
        recorded = set(record.settings["recorded"])
        self.outcomes = tuple(name for name in OUTCOMES if recorded >= set(counts_behind(name)))

    @classmethod
    def _from_file(cls, record: Record, path: Path) -> Self:
        return cls(record, CountsOnDisk(path.resolve()))

    def __repr__(self) -> str:
        return (
            f"<Results of {self.runs} runs of {self.weeks} weeks in {self.village.name}: "
            f"{', '.join(self.scenarios)}>"
        )

    def population(self) -> pd.DataFrame:
        """The numbers of people and of pigs, with a row for each run."""
        return pd.DataFrame({name: self._counts.population(name) for name in POPULATIONS})

    def outcome(
        self, name: str, scenario: str | None = None, *, runs: slice = _ALL, weeks: slice = _ALL
    ) -> NDArray[Any]:
        """One outcome as an array [run, week]. `scenario` may be left out if there is only one."""
        name = known_name(name, self.outcomes, "recorded outcome")
        names = list(self.scenarios)
        if scenario is None and len(names) > 1:
            raise InputError(f"say which scenario: {', '.join(names)}.")
        index = 0 if scenario is None else names.index(known_name(scenario, names, "scenario"))
        return outcome_from_counts(
            name,
            lambda count: self._counts.read(count, index, runs, weeks),
            lambda population: self._counts.population(population)[runs, np.newaxis],
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario, run and week, and a column for each outcome."""
        scenarios, weeks = list(self.scenarios), self.weeks + 1
        rows = len(scenarios) * self.runs * weeks
        require_memory(
            8 * rows * (len(self.outcomes) + 4),
            f"A table of {rows:,} rows",
            "Use weekly(), summary() or outcome() instead.",
        )
        columns = {
            "scenario": np.repeat(np.array(scenarios, object), self.runs * weeks),
            "run": np.tile(np.repeat(np.arange(self.runs), weeks), len(scenarios)),
            "week": np.tile(np.arange(weeks), len(scenarios) * self.runs),
        }
        for name in self.outcomes:
            columns[name] = np.concatenate(
                [self.outcome(name, one) for one in scenarios], axis=None
            )
        return pd.DataFrame(columns, copy=False)

    def weekly(self) -> pd.DataFrame:
        """The mean, median, 2.5% and 97.5% of runs, by scenario, week and outcome."""
        return self._weekly.copy()

    def summary(self) -> pd.DataFrame:
        """A row for each scenario: prevalences, infections averted, elimination and resources."""
        return self._summary.copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"weekly": self.weekly(), "summary": self.summary()}

    @cached_property
    def _weekly(self) -> pd.DataFrame:
        return weekly_table(self)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return summary_table(self)

    def _add_arrays(self, file: h5py.File) -> None:
        write_counts(
            file, self._counts, self.settings["recorded"], list(self.scenarios), self.weeks
        )
