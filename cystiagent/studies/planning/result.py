"""The result of `plan`."""

from contextlib import suppress

import pandas as pd
import tomli_w

from cystiagent.errors import InputError
from cystiagent.model.scenario import Scenario, load_scenario
from cystiagent.model.scenario.files import scenario_to_dict, spelled_out
from cystiagent.storage.hdf5 import FILE_NAME, read_record
from cystiagent.storage.ledger import FOUND, Ledger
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
        tables = self._record.tables
        return {
            name: tables[name].copy() for name in ("strategies", "acceptability") if name in tables
        }

    def _files(self) -> dict[str, bytes]:
        return super()._files() | {
            f"finalists/{name}.toml": tomli_w.dumps(scenario_to_dict(scenario)).encode()
            for name, scenario in self.finalists().items()
        }

    def _unlisted_files(self, ledger: Ledger) -> list[str]:
        """The unedited finalists of a plan of format 1."""
        stored = ledger.folder / FILE_NAME
        found = ledger.names(FOUND)
        if not (found and stored.exists()):
            return []
        unedited = []
        for name, scenario in Plan(read_record(stored)).finalists().items():
            if (file := f"finalists/{name}.toml") in found:
                with suppress(InputError):
                    written = spelled_out(load_scenario(ledger.folder / file))
                    if written == spelled_out(scenario):
                        unedited.append(file)
        return unedited
