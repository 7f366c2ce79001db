"""The results of `sweep`."""

from typing import Any, TypeVar

import pandas as pd

from cystiagent.storage.settings import DistrictSweepSettings, SweepSettings
from cystiagent.storage.study import Study
from cystiagent.studies.common.effects import stored_against

TOTALS = {"new_taeniasis": "tapeworms", "new_pig_infections": "pig_infections"}  # their measures
S = TypeVar("S", SweepSettings, DistrictSweepSettings)


class Swept(Study[S]):
    """What `simulate` gives for each combination. Every table begins with the varied values."""

    _csv_tables = ("weekly", "yearly", "runs", "surveys")

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The values that were tried, by name."""
        return dict(self._settings.vary)

    def summary(self, against: str | None = None) -> pd.DataFrame:
        """A row for each combination and scenario: `Results.summary`, and more intervals.

        Effects are counted `against` "none", or the scenario that `sweep` was given.
        """
        return self._table(stored_against("summary", against, self._settings.against))

    def weekly(self) -> pd.DataFrame:
        """The mean, median, 2.5% and 97.5% of runs, for both prevalences and for elimination."""
        return self._table("weekly")

    def to_frame(self) -> pd.DataFrame:
        """A row for each combination, scenario and run: its last week, and its new infections."""
        return self._table("runs")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"summary": self.summary()} | super().tables()


class Sweep(Swept[SweepSettings]):
    """The result of `sweep` for a village."""


class DistrictSweep(Swept[DistrictSweepSettings]):
    """The result of `sweep` for a district. Its tables are of the whole district."""

    def by_village(self, against: str | None = None) -> pd.DataFrame:
        """A row for each combination, scenario and village. `against` is as for `summary`."""
        return self._table(stored_against("villages", against, self._settings.against))

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {"villages": self.by_village()}
