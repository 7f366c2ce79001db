"""The allocation that averts the most within a budget, and its alternatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cystiagent.studies.district.planning import choice
from cystiagent.studies.district.planning.allocation import RESPONSES
from cystiagent.studies.district.planning.candidates import Aim, Candidates
from cystiagent.studies.district.planning.choice import DOUBLE, HALF, PLAN, SINGLE
from cystiagent.studies.district.planning.options import Options
from cystiagent.studies.district.planning.trials import (
    CHOOSING,
    COMPARING,
    Allocation,
    Trial,
    Trials,
)

SHARES_OF_BUDGET = {"none": 0.0, PLAN: 1.0, SINGLE: 1.0, HALF: 0.5, DOUBLE: 2.0}
_SINGLES = 5  # strategies for all that are tried in linked runs


@dataclass(frozen=True)
class Shortlist:
    """A plan and its alternatives, before fresh runs judge them."""

    chosen: dict[str, Allocation]  # in the order of SHARES_OF_BUDGET
    limits: Mapping[str, float]  # what each may cost
    budget: float  # what the alternatives have half and double of
    compared: dict[Allocation, Trial]  # the contenders
    target_met: bool | None = None


class ForBudget:
    def __init__(self, trials: Trials, options: Sequence[Options], budget: float) -> None:
        self.trials, self.budget = trials, budget
        aims = [Aim(budget, response) for response in RESPONSES]
        aims.append(Aim(budget, RESPONSES[1], everyone=True))
        self.candidates = with_alternatives(trials, options, budget, aims, {budget: _SINGLES})

    def shortlist(self, attempt: int) -> Shortlist:
        candidates, nothing = self.candidates, self.trials.nothing
        candidates.settle()
        contenders = choice.contenders(candidates.within(self.budget))
        compared = compare(self.trials, contenders, attempt)
        plan = choice.recommended(compared) if compared else nothing
        singles = singles_among(compared)
        single = choice.recommended(singles) if singles else nothing
        chosen = {"none": nothing, PLAN: plan, SINGLE: plan if plan in singles else single}
        limits = limits_of(self.budget)
        for name in (HALF, DOUBLE):
            best = next(iter(candidates.within(limits[name])), nothing)
            # What fits both budgets has been weighed against the plan already.
            dearer = max(candidates.costs[best], candidates.costs[plan])
            chosen[name] = plan if dearer <= min(limits[name], self.budget) else best
        return Shortlist(chosen, limits, self.budget, compared)

    def note_cost(self, allocation: Allocation, spent: float) -> None:
        """Other runs have found that it may cost this much."""
        self.candidates.note_cost(allocation, spent)


def limits_of(budget: float) -> dict[str, float]:
    return {name: share * budget for name, share in SHARES_OF_BUDGET.items()}


def with_alternatives(
    trials: Trials,
    options: Sequence[Options],
    budget: float,
    aims: Sequence[Aim],
    singles: Mapping[float, int],
) -> Candidates:
    """Candidates for these `aims` and `singles`, and for half and double the budget."""
    others = [limits_of(budget)[name] for name in (HALF, DOUBLE)]
    aims = [*aims, *(Aim(other, RESPONSES[1]) for other in others)]
    all_singles = {**dict.fromkeys(others, 1), **singles}
    return Candidates(trials, options, aims, all_singles, trials.span(CHOOSING))


def compare(
    trials: Trials, contenders: Sequence[Allocation], attempt: int
) -> dict[Allocation, Trial]:
    """The contenders in fresh runs, since luck flatters the best of many."""
    if not contenders:
        return {}
    found = trials.run(f"Comparing {attempt}", contenders, trials.span(COMPARING))
    return {allocation: found[allocation] for allocation in contenders}


def singles_among(compared: Mapping[Allocation, Trial]) -> dict[Allocation, Trial]:
    return {one: own for one, own in compared.items() if choice.kind_of(one) == choice.SAME_FOR_ALL}
