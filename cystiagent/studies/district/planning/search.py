"""The search for a district's best allocation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd

from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import scenario_to_dict
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.messages import messages_column
from cystiagent.storage.settings import DistrictPlanSettings
from cystiagent.studies.common.prices import effort_of
from cystiagent.studies.district.linked_runs import Linked, Linker
from cystiagent.studies.district.planning import choice
from cystiagent.studies.district.planning.allocation import RESPONSES, value_of_knowing
from cystiagent.studies.district.planning.candidates import Aim, Candidates
from cystiagent.studies.district.planning.options import Options, usual_budget, village_options
from cystiagent.studies.district.planning.trials import Allocation, Trial, Trials
from cystiagent.studies.district.tables import at_extremes, linked_tables
from cystiagent.studies.planning.request import Request

PLAN, SINGLE, HALF, DOUBLE = "plan", "one strategy for all", "half the budget", "double the budget"
SHARES_OF_BUDGET = {"none": 0.0, PLAN: 1.0, SINGLE: 1.0, HALF: 0.5, DOUBLE: 2.0}
_SINGLES = 5  # strategies for all that are tried in linked runs
MOST_AT_ONCE = 1 + len(RESPONSES) + 3 + _SINGLES + 2  # allocations in one batch of linked runs
_CHOOSING, _COMPARING, _JUDGING = 1, 2, 3  # each has runs of its own, after the villages' own


@dataclass(frozen=True)
class _Decision:
    judged: dict[str, Allocation]  # in the order of SHARES_OF_BUDGET
    compared: dict[Allocation, Trial]
    found: Linked


@dataclass
class Search:
    record: Record[DistrictPlanSettings]
    request: Request
    linker: Linker

    @cached_property
    def trials(self) -> Trials:
        request = self.request
        return Trials(self.linker, request.space.scenarios, request.weights, request.goal.effect)

    @cached_property
    def options(self) -> list[Options]:
        villages = range(len(self.linker.inputs.place))
        return [village_options(self.linker, place, self.request) for place in villages]

    @cached_property
    def budget(self) -> float:
        budget = self.request.goal.budget
        return usual_budget(self.options) if budget is None else budget

    def plan(self) -> Record[DistrictPlanSettings]:
        decision = self._decision()
        judged = decision.judged
        local = self.trials.scenarios(list(judged.values()))
        others = at_extremes(self.linker, local, self._runs(_JUDGING))
        tables = linked_tables(self.linker, list(judged), decision.found, others)
        summary = tables["summary"]
        summary["effort"] = effort_of(summary, self.request.weights)
        summary["villages_treated"] = summary["scenario"].map(
            {name: np.count_nonzero(allocation) for name, allocation in judged.items()}
        )
        if decision.compared:
            tables["comparison"] = choice.comparison(
                decision.compared, judged[PLAN], self.trials.strategies
            )
        scenarios = [self._scenario(name, judged[name]) for name in judged if name != "none"]
        settings = self.record.settings.changed(
            budget_used=self.budget,
            small_gain=choice.SMALL_GAIN,
            allocations=[scenario_to_dict(scenario) for scenario in scenarios],
        )
        tables["villages"] = self._villages(decision, tables["villages"])
        return replace(self.record, settings=settings, tables={**tables, **self.record.tables})

    def _runs(self, step: int) -> range:
        first = self.request.runs + step * self.request.final_runs
        return range(first, first + self.request.final_runs)

    def _decision(self) -> _Decision:
        """Choose, and judge the choice in fresh runs. If those put it over budget, choose again."""
        candidates, attempts = self._candidates(), count(1)
        while True:
            candidates.settle()
            attempt = next(attempts)
            compared = self._compared(candidates, f"Comparing {attempt}")
            judged = self._chosen(candidates, compared)
            local = self.trials.scenarios(list(judged.values()))
            found = self.linker.run(f"Judging {attempt}", local, self._runs(_JUDGING), detail=True)
            fits = True
            for name, trial in zip(judged, self.trials.totals(found), strict=True):
                if trial.spent.mean() > SHARES_OF_BUDGET[name] * self.budget:
                    candidates.note_cost(judged[name], trial.spent.mean())
                    fits = False
            if fits:
                return _Decision(judged, compared, found)
            del found  # or its weeks would be held beside those of the next attempt

    def _candidates(self) -> Candidates:
        others = [SHARES_OF_BUDGET[name] * self.budget for name in (HALF, DOUBLE)]
        middle = RESPONSES[1]
        aims = [Aim(self.budget, response) for response in RESPONSES]
        aims.append(Aim(self.budget, middle, everyone=True))
        aims += [Aim(budget, middle) for budget in others]
        singles = dict.fromkeys(others, 1) | {self.budget: _SINGLES}
        return Candidates(self.trials, self.options, aims, singles, self._runs(_CHOOSING))

    def _compared(self, candidates: Candidates, label: str) -> dict[Allocation, Trial]:
        """The contenders in fresh runs, since luck flatters the best of many."""
        contenders = choice.contenders(candidates.within(self.budget))
        if not contenders:
            return {}
        trials = self.trials.run(label, contenders, self._runs(_COMPARING))
        return {allocation: trials[allocation] for allocation in contenders}

    def _chosen(
        self, candidates: Candidates, compared: Mapping[Allocation, Trial]
    ) -> dict[str, Allocation]:
        nothing = self.trials.nothing
        plan = choice.recommended(compared) if compared else nothing
        singles = {
            allocation: trial
            for allocation, trial in compared.items()
            if choice.kind_of(allocation) == choice.SAME_FOR_ALL
        }
        single = choice.recommended(singles) if singles else nothing
        chosen = {"none": nothing, PLAN: plan, SINGLE: plan if plan in singles else single}
        for name in (HALF, DOUBLE):
            budget = SHARES_OF_BUDGET[name] * self.budget
            best = next(iter(candidates.within(budget)), nothing)
            # What fits both budgets has been weighed against the plan already.
            both_fit = max(candidates.costs[best], candidates.costs[plan]) <= min(
                budget, self.budget
            )
            chosen[name] = plan if both_fit else best
        return chosen

    def _scenario(self, name: str, allocation: Allocation) -> Scenario:
        names, parts = np.array(self.linker.inputs.place.names), []
        for place in sorted(set(allocation)):
            villages = names[np.equal(allocation, place)].tolist()
            parts += [
                replace(one, villages=villages)
                for one in self.trials.strategies[place].interventions
            ]
        return replace(self.trials.strategies[1], name=name, interventions=parts, description="")

    def _villages(self, decision: _Decision, figures: pd.DataFrame) -> pd.DataFrame:
        """In order of what each village's own effort averts in it; those left out come last."""
        scenarios, judged, found = self.trials.strategies, decision.judged, decision.found
        column = list(judged).index(PLAN)
        spent = self.trials.spent(found.villages)[:, column].mean(axis=0)
        price = _price(dict(zip(judged, self.trials.totals(found), strict=True)))
        of_plan = figures[figures["scenario"] == PLAN].drop(columns="scenario").to_dict("records")
        rows = []
        for place, village in enumerate(self.linker.inputs.place.villages):
            own, chosen = self.options[place], judged[PLAN][place]
            surveyed = village.name in self.linker.inputs.values.surveyed
            benefits = own.run_effects - price * own.costs[own.finalists]
            rows.append(
                {
                    "village": village.name,
                    "households": len(village),
                    "surveyed": surveyed,
                    "strategy": scenarios[chosen].name,
                    "description": scenarios[chosen].description,
                    "effort": spent[place],
                    "effect_per_effort": own.effects[chosen] / own.costs[chosen]
                    if own.costs[chosen]
                    else np.nan,
                    **of_plan[place],
                    "strategy_half_budget": scenarios[judged[HALF][place]].name,
                    "strategy_double_budget": scenarios[judged[DOUBLE][place]].name,
                    "strategy_for_all": scenarios[judged[SINGLE][place]].name,
                    "value_of_survey": np.nan
                    if surveyed
                    else value_of_knowing(own.first_carriers, benefits),
                    "carriers_sd": own.first_carriers.std(),
                }
            )
        table = pd.DataFrame(rows)
        table["description"] = messages_column(row["description"] for row in rows)
        table = table.sort_values(
            "effect_per_effort", ascending=False, kind="stable", ignore_index=True
        )
        return table.assign(rank=(table.index + 1).where(table["strategy"] != "none"))


def _price(trials: Mapping[str, Trial]) -> float:
    """What one more unit of effort would avert."""
    half, double = trials[HALF], trials[DOUBLE]
    more_effect = double.averted.mean() - half.averted.mean()
    more_effort = double.spent.mean() - half.spent.mean()
    return float(more_effect / more_effort) if more_effort > 0 else 0.0
