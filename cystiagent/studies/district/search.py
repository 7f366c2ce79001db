"""The search for a district's best allocation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import (
    scenario_to_dict,
)
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.district.allocation import RESPONSES, allocate, spillover, value_of_knowing
from cystiagent.studies.district.linked_runs import Linked, Linker
from cystiagent.studies.district.simulation import linked_tables
from cystiagent.studies.epilepsy import read_rate
from cystiagent.studies.planning.contest import Contest
from cystiagent.studies.planning.frontier import frontier, undominated
from cystiagent.studies.planning.goals import Goal
from cystiagent.studies.planning.prices import UNITS, units_used, weights
from cystiagent.studies.planning.space import Space
from cystiagent.studies.planning.testbed import Testbed

Allocation = tuple[int, ...]  # each village's place in the space
PLAN, SINGLE, HALF, DOUBLE = "plan", "one strategy for all", "half the budget", "double the budget"
FINALISTS = 30  # in each village
_SINGLES = 3  # strategies for all that are tried in linked runs


@dataclass(frozen=True)
class _Options:
    """One village's strategies, each tried in it alone."""

    costs: np.ndarray[Any, Any]  # by place in the space
    effects: np.ndarray[Any, Any]
    finalists: list[int]
    first_carriers: np.ndarray[Any, Any]  # in each of the finalists' runs
    run_effects: np.ndarray[Any, Any]  # [run, finalist]


@dataclass
class Search:
    inputs: Record
    space: Space
    goal: Goal
    linker: Linker

    @cached_property
    def weights(self) -> dict[str, float]:
        return weights(units_used(self.space.scenarios), self.space.prices, True)

    @cached_property
    def options(self) -> list[_Options]:
        return [self._alone(place) for place in range(len(self.linker.district))]

    def plan(self) -> Record:
        asked, district = self.inputs.settings, self.linker.district
        budget = self._usual_budget() if self.goal.budget is None else self.goal.budget
        singles = self._singles(budget)
        mixes = [self._proposal(budget, response) for response in RESPONSES]
        proposed = list(dict.fromkeys([(0,) * len(district), *mixes, *singles]))
        first, runs = asked["runs"] + asked["final_runs"], asked["final_runs"]
        tried = self.linker.run("Choosing", self._local(proposed), range(first, first + runs))
        gains = dict(
            zip(proposed, tried.averted(self.goal.effect).sum(axis=2).mean(axis=0), strict=True)
        )
        spent = dict(zip(proposed, self._spent(tried).sum(axis=1), strict=True))

        def best(allocations: Sequence[Allocation]) -> Allocation:
            return max(
                (one for one in [proposed[0], *allocations] if spent[one] <= budget),
                key=gains.__getitem__,
            )

        judged = {"none": proposed[0], PLAN: best(proposed), SINGLE: best(singles)}
        judged |= {
            name: self._proposal(share * budget, RESPONSES[-1])
            for name, share in ((HALF, 0.5), (DOUBLE, 2))
        }
        local, fresh = self._local(list(judged.values())), range(first + runs, first + 2 * runs)
        found = self.linker.run("Judging", local, fresh, weekly=True)
        tables = linked_tables(self.linker, local, list(judged), found, fresh)
        summary = tables["summary"]
        summary["effort"] = self._effort(summary)
        summary["villages_treated"] = summary["scenario"].map(
            {name: np.count_nonzero(one) for name, one in judged.items()}
        )
        settings = {
            **asked,
            "budget_used": budget,
            "allocations": [
                scenario_to_dict(self._scenario(*one)) for one in list(judged.items())[1:]
            ],
        }
        tables = {"villages": self._villages(judged, found), **tables, **self.inputs.tables}
        return replace(self.inputs, settings=settings, tables=tables)

    def _alone(self, place: int) -> _Options:
        asked, effect = self.inputs.settings, f"{self.goal.effect}_averted"
        village, tuning = self.linker.district.villages[place], self.linker.tuning.village(place)
        settings = {**asked, "epilepsy": read_rate(None)}
        testbed = Testbed(
            village, self.space, self.goal, tuning, self.weights, (), settings, self.linker.batch
        )
        contest = Contest(testbed)

        def among(choose: Any) -> Any:
            return lambda table: choose(table["spent"].to_numpy(), table[effect].to_numpy())

        runs, limits = (asked["runs"], asked["final_runs"]), (FINALISTS, FINALISTS)
        contest.settle(f"Village {place + 1}", runs, limits, among(frontier), among(undominated))
        table, finalists = contest.table(), sorted(contest.finalists)
        run_effects = np.column_stack(
            [contest.finalists[one][self.goal.effect] for one in finalists]
        )
        first = contest.finalists[0]["first_carriers"]
        return _Options(
            table["spent"].to_numpy(), table[effect].to_numpy(), finalists, first, run_effects
        )

    def _usual_budget(self) -> float:
        halves = (one.costs[one.effects >= one.effects.max() / 2].min() for one in self.options)
        return float(f"{sum(halves):.2g}")

    def _proposal(self, budget: float, response: float) -> Allocation:
        """The best allocation for one guess at how much villages help their neighbours."""
        tuning = self.linker.tuning
        contacts = self.linker.district.contacts(tuning.people)
        worth = spillover(contacts, tuning.people, response * tuning.district_share)
        costs = [one.costs[one.finalists] for one in self.options]
        effects = [
            gain * one.effects[one.finalists] for gain, one in zip(worth, self.options, strict=True)
        ]
        chosen = allocate(costs, effects, budget)
        return tuple(one.finalists[place] for one, place in zip(self.options, chosen, strict=True))

    def _singles(self, budget: float) -> list[Allocation]:
        costs, effects = (
            np.sum([getattr(one, name) for one in self.options], axis=0)
            for name in ("costs", "effects")
        )
        affordable = np.flatnonzero(costs <= budget)
        strongest = affordable[np.argsort(-effects[affordable], kind="stable")][:_SINGLES]
        return [(int(place),) * len(self.options) for place in strongest]

    def _local(self, allocations: Sequence[Allocation]) -> list[list[Scenario]]:
        scenarios = self.space.scenarios
        return [[scenarios[place] for place in places] for places in zip(*allocations, strict=True)]

    def _effort(self, used: Mapping[str, Any] | pd.DataFrame) -> Any:
        return sum(price * used.get(UNITS[unit].outcome, 0) for unit, price in self.weights.items())

    def _spent(self, found: Linked) -> np.ndarray[Any, Any]:
        """Means, as [scenario, village]."""
        effort = np.broadcast_to(self._effort(found.totals), found.totals["carrier_years"].shape)
        return np.asarray(effort.mean(axis=0))

    def _scenario(self, name: str, allocation: Allocation) -> Scenario:
        names, parts = np.array(self.linker.district.names), []
        for place in sorted(set(allocation)):
            villages = names[np.equal(allocation, place)].tolist()
            parts += [
                replace(one, villages=villages) for one in self.space.scenarios[place].interventions
            ]
        return replace(self.space.scenarios[1], name=name, interventions=parts, description="")

    def _villages(self, judged: Mapping[str, Allocation], found: Linked) -> pd.DataFrame:
        """In order of what each village's own effort averts in it; those left out come last."""
        scenarios, spent = self.space.scenarios, self._spent(found)
        extra = found.averted(self.goal.effect)[:, 3:5].sum(axis=2).mean(axis=0) @ [-1, 1]
        price = extra / max(1e-9, spent[4].sum() - spent[3].sum())  # what more effort would avert
        rows, fitted = [], self.linker.tuning.surveyed
        for place, (village, own) in enumerate(
            zip(self.linker.district.villages, self.options, strict=True)
        ):
            chosen, surveyed = judged[PLAN][place], village.name in fitted
            benefits = own.run_effects - price * own.costs[own.finalists]
            rows.append(
                {
                    "village": village.name,
                    "households": len(village),
                    "surveyed": surveyed,
                    "strategy": scenarios[chosen].name,
                    "description": scenarios[chosen].description,
                    "effort": spent[1, place],
                    "effect_per_effort": own.effects[chosen] / own.costs[chosen]
                    if own.costs[chosen]
                    else np.nan,
                    **found.effects(1, place),
                    "strategy_half_budget": scenarios[judged[HALF][place]].name,
                    "strategy_double_budget": scenarios[judged[DOUBLE][place]].name,
                    "strategy_for_all": scenarios[judged[SINGLE][place]].name,
                    "value_of_survey": np.nan
                    if surveyed
                    else value_of_knowing(own.first_carriers, benefits),
                    "carriers_sd": own.first_carriers.std(),
                }
            )
        table = pd.DataFrame(rows).sort_values(
            "effect_per_effort", ascending=False, kind="stable", ignore_index=True
        )
        return table.assign(rank=(table.index + 1).where(table["strategy"] != "none"))
