"""Try every strategy, then rerun the best on fresh seeds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.planning import choice
from cystiagent.studies.planning.economics import Economics, values_around
from cystiagent.studies.planning.estimates import strategy_row
from cystiagent.studies.planning.frontier import incremental_ratios, standings
from cystiagent.studies.planning.goals import Goal
from cystiagent.studies.planning.measures import RECORDED, Measures
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.space import Space
from cystiagent.studies.tuning import Tuning

FIRST_FINALISTS = 40
_MOST_FINALISTS, _MOST_ROUNDS = 60, 5
_RARE_SHEDDING = 0.005  # of people


@dataclass
class Search:
    inputs: Record
    space: Space
    goal: Goal
    tuning: Tuning
    economics: Economics | None
    batch: Batch
    rows: dict[int, dict[str, Any]] = field(default_factory=dict)
    scenario_runs: int = 0

    def carry_out(self) -> Plan:
        asked = self.inputs.settings
        self._try("All strategies", range(1, len(self.space.strategies)), 0, asked["runs"])
        table = self._table()
        due = list(
            dict.fromkeys([*choice.leaders(table, self.goal), *choice.rivals(table, self.goal)])
        )[:FIRST_FINALISTS]
        finalists: dict[int, Arrays] = {}
        # When a lucky one falls back, another may come to lead on its first figures. It is rerun
        # too.
        for number in range(1, _MOST_ROUNDS + 1):
            others = [place for place in due if place]
            finalists |= self._try(
                f"Finalists, round {number}", others, asked["runs"], asked["final_runs"]
            )
            due = [
                place
                for place in choice.leaders(self._table(), self.goal)
                if place not in finalists
            ]
            if not (due := due[: _MOST_FINALISTS - len(finalists)]):
                break
        return self._plan(finalists)

    def _try(
        self, label: str, places: Sequence[int], first_run: int, runs: int
    ) -> dict[int, Arrays]:
        asked, places = self.inputs.settings, [0, *places]
        strategies = [self.space.strategies[place] for place in places]
        scenarios = [strategy.scenario for strategy in strategies]
        experiment = Experiment.of(
            self.inputs.villages[0], scenarios, self.space.weeks, asked["burn_in"], RECORDED
        )
        work = Measures.of(
            experiment, strategies, self.space, self.goal, self.tuning, asked["seed"], first_run
        )
        measures = self.batch.gather(label, work, runs, experiment.chunk_size, len(places))
        self.scenario_runs += runs * len(places)
        found = {
            place: {name: values[:, column] for name, values in measures.items()}
            for column, place in enumerate(places)
        }
        for place, own in found.items():
            self.rows[place] = strategy_row(self.space.strategies[place], own)
            self.rows[place] |= self.economics.columns(own) if self.economics else {}
        return found

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows.values()))

    def _plan(self, finalists: dict[int, Arrays]) -> Plan:
        table, goal = self._table(), self.goal
        effect, names = f"{goal.effect}_averted", table["strategy"]
        table["effort_unit"] = self.inputs.settings["currency"] or "doses and visits"
        table["finalist"] = table.index.isin(list(finalists))
        final = table[table["finalist"]]
        table["standing"] = standings(table["effort"].to_numpy(), table[effect].to_numpy())
        table["on_frontier"] = table["standing"] == "frontier"
        table["effort_per_extra_effect"] = incremental_ratios(
            table["effort"].to_numpy(), table[effect].to_numpy()
        )
        table["chosen"] = table.index == choice.answer(final, goal)
        tied = choice.ties(finalists, goal.effect)
        table["tied_with"] = pd.Series(
            {place: " ".join(names[others]) or None for place, others in tied.items()}, dtype=object
        )
        tables = {}
        if self.economics and self.economics.priced:
            table["extra_cost_per_extra_daly"] = incremental_ratios(
                table["net_cost"].to_numpy(), table["dalys_averted"].to_numpy()
            )
            named = {names[place]: runs for place, runs in finalists.items()}
            ratios = table["extra_cost_per_extra_daly"].dropna()
            tables["acceptability"] = self.economics.acceptability(named, values_around(ratios))
        notes = list(self.inputs.settings["notes"])
        if (
            self.economics
            and (shedding := finalists[0]["baseline_shedding"].mean()) < _RARE_SHEDDING
        ):
            notes.append(
                f"Only {shedding:.2%} of people shed eggs here without intervention, yet the "
                "village is given the burden file's full rate. DALYs and savings are probably "
                "overstated."
            )
        if unchecked := names[table["on_frontier"] & ~table["finalist"]].tolist():
            notes.append(
                "These are on the frontier but were not rerun, so luck may flatter them: "
                f"{', '.join(unchecked)}."
            )
        tables = {
            "strategies": table.sort_values("effort", kind="stable", ignore_index=True),
            **tables,
            **self.inputs.tables,
        }
        settings = {**self.inputs.settings, "notes": notes, "scenario_runs": self.scenario_runs}
        return Plan(replace(self.inputs, settings=settings, tables=tables))
