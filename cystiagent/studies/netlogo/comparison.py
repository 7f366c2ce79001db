"""The results of `compare_netlogo`."""

import pandas as pd

from cystiagent.storage.settings import NetlogoSettings
from cystiagent.storage.study import Study


class NetlogoComparison(Study[NetlogoSettings]):
    """The runs in a BehaviorSpace export, set against runs made here."""

    def verdicts(self) -> pd.DataFrame:
        """For each setting and outcome: both means, their gap with its interval, and a verdict."""
        return self._table("verdicts")

    def bands(self) -> pd.DataFrame:
        """The mean, 2.5% and 97.5% of runs, by setting, outcome, source and step."""
        return self._table("bands")

    def unused(self) -> pd.DataFrame:
        """The file's columns that played no part, each with the reason."""
        return pd.DataFrame(list(self._settings.unused.items()), columns=["column", "reason"])

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"verdicts": self.verdicts(), "bands": self.bands(), "unused": self.unused()}
