"""The result of `plan`."""

from pathlib import Path

import pandas as pd
import tomli_w

from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import scenario_to_dict
from cystiagent.storage.files import write_text, writing
from cystiagent.storage.study import Study
from cystiagent.studies.planning.space import load_space


class Plan(Study):
    """Every strategy that was tried, and the few worth considering."""

    kind = "plan"

    def strategies(self) -> pd.DataFrame:
        """A row for each strategy, by rising effort. Finalists have the figures of their reruns."""
        return self._record.tables["strategies"].copy()

    def finalists(self) -> dict[str, Scenario]:
        """The strategies that were rerun, as scenarios that `simulate` takes."""
        every = {
            one.scenario.name: one.scenario for one in load_space(self.settings["space"]).strategies
        }
        return {name: every[name] for name in self.strategies().query("finalist")["strategy"]}

    def choice(self) -> str | None:
        """The strategy that answers the budget or the target, if one was given and any does."""
        chosen = self.strategies().query("chosen")["strategy"]
        return chosen.item() if len(chosen) else None

    def tables(self) -> dict[str, pd.DataFrame]:
        """With a burden file and costs, this has the acceptability curves too."""
        return {
            name: table.copy() for name, table in self._record.tables.items() if name != "posterior"
        }

    def _write_file(self, folder: Path) -> None:
        super()._write_file(folder)
        with writing(folder):
            (folder / "finalists").mkdir(exist_ok=True)
        for name, scenario in self.finalists().items():
            write_text(
                folder / "finalists" / f"{name}.toml", tomli_w.dumps(scenario_to_dict(scenario))
            )
