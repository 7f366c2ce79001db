"""Does the recommendation survive other assumptions?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import nan
from typing import Any

import pandas as pd

from cystiagent.model.goals import Goal
from cystiagent.model.scenario import Scenario
from cystiagent.studies.common.course import HOSTS
from cystiagent.studies.common.prices import UNITS
from cystiagent.studies.planning import choice, other_biology, racing
from cystiagent.studies.planning.contest import Contest
from cystiagent.studies.planning.request import Request
from cystiagent.studies.planning.testbed import Testbed

PARTICIPATION, BIOLOGY, PRICE = "participation", "biology", "price"
LINKS = "district_share"  # a district's check, in place of the other biology
NOT_MADE = "not checked"
LESS = 0.8  # of the participation
_NEAR = 0.05  # a gap in effect or in cost that is too small to change one's mind for
_SHARE_OF_RUNS, _FEWEST_RUNS = 0.25, 10
_FINALISTS = (6, 12)


def expected_runs(request: Request, households: int) -> int:
    fewer, strategies = _with_fewer_runs(request), len(request.space.strategies)
    contest = fewer.runs * strategies + fewer.final_runs * min(strategies, _FINALISTS[0] + 1)
    return 2 * contest + other_biology.expected_runs(households)


def repriced(
    table: pd.DataFrame, weights: Mapping[str, float]
) -> Iterator[tuple[str, float, pd.DataFrame]]:
    """The table with each price halved, and doubled."""
    for unit, factor, extra in other_prices(weights):
        yield unit, factor, table.assign(spent=table["spent"] + extra * table[UNITS[unit].outcome])


def other_prices(weights: Mapping[str, float]) -> Iterator[tuple[str, float, float]]:
    """Each unit that is not free, a factor for its price, and what that adds to the price."""
    for unit, price in weights.items():
        for factor in (0.5, 2.0) if price else ():
            yield unit, factor, (factor - 1) * price


def check(main: Contest, chosen: int) -> tuple[pd.DataFrame, int]:
    """A row for each other assumption, and the scenario runs that they took."""
    goal, final = main.testbed.request.goal, main.table().query("finalist")
    rows = [
        _verdict(PRICE, unit, factor, table, goal, chosen)
        for unit, factor, table in repriced(final, main.testbed.request.weights)
    ]
    wanted = {host: main.yearly[0][host].mean() for host in HOSTS}
    other = other_biology.fitted_to(main.testbed, wanted)
    biology, scenario_runs = _rerun(BIOLOGY, other.biology, 1.0, other.testbed, chosen)
    for host in HOSTS:
        biology |= {f"{host}_wanted": wanted[host], f"{host}_fitted": other.levels.get(host, nan)}
    thinned = replace(main.testbed, request=less_participation(main.testbed.request))
    fewer, more = _rerun(PARTICIPATION, "", LESS, thinned, chosen)
    table = pd.DataFrame([biology, fewer, *rows])
    return table[list(fewer | biology)], scenario_runs + more


def _rerun(
    check: str, subject: str, factor: float, testbed: Testbed | None, chosen: int
) -> tuple[dict[str, Any], int]:
    """The verdict of a smaller contest, and the scenario runs that it took."""
    if testbed is None:
        row = {"check": check, "subject": subject, "factor": factor, "survives": NOT_MADE}
        return row | {"problem": "levels not reached", "winner": None}, 0
    contest = Contest(replace(testbed, request=_with_fewer_runs(testbed.request)))
    goal = testbed.request.goal
    contest.settle(
        f"Other {check}",
        _FINALISTS,
        partial(_leaders, contest, chosen),
        lambda table: choice.rivals(table, goal),
        lambda table, runs: racing.possible_answers(table, goal, runs),
    )
    finalists = contest.table().query("finalist")
    return _verdict(check, subject, factor, finalists, goal, chosen), contest.scenario_runs


def _leaders(contest: Contest, chosen: int, table: pd.DataFrame) -> list[int]:
    """One that was dropped could lead only by the luck of its few runs."""
    left, goal = table.drop(list(contest.dropped)), contest.testbed.request.goal
    return [chosen, choice.recommendation(left, goal), choice.strongest(left, goal)]


def _with_fewer_runs(request: Request) -> Request:
    def fewer(runs: int) -> int:
        return max(_FEWEST_RUNS, int(_SHARE_OF_RUNS * runs))

    return replace(request, runs=fewer(request.runs), final_runs=fewer(request.final_runs))


def _verdict(
    check: str, subject: str, factor: float, table: pd.DataFrame, goal: Goal, chosen: int
) -> dict[str, Any]:
    """A village's row."""
    winner = choice.recommendation(table, goal)
    return assumption(check, subject, factor) | verdict(table, goal, chosen, winner)


def assumption(check: str, subject: str, factor: float) -> dict[str, Any]:
    """The columns that say what a check assumes."""
    return {"check": check, "subject": subject or None, "factor": factor}


def verdict(
    table: pd.DataFrame, goal: Goal, chosen: int, winner: int, must_reach: bool = False
) -> dict[str, Any]:
    """How the `chosen` row of the table stands against the one that would now win.

    Unless it `must_reach` the target, it is enough that it comes as near as the winner.
    """
    ours, theirs = table.loc[chosen], table.loc[winner]
    effect = f"{goal.effect}_averted"
    as_cheap = ours["spent"] <= (1 + _NEAR) * theirs["spent"]
    if goal.budget is not None and ours["spent"] > goal.budget:
        survives, problem = "no", "over budget"
    elif goal.target and ours["reached_high"] < _chance_needed(goal, theirs, must_reach):
        survives, problem = "no", "misses the target"
    elif not goal.target and ours[effect] < (1 - _NEAR) * _enough(table, goal, theirs[effect]):
        survives, problem = "no", "averts less"
    elif (goal.target or goal.budget is None) and not as_cheap:
        survives, problem = "no", "costs more"
    else:
        survives, problem = "yes" if winner == chosen else "nearly", None
    row = {"survives": survives, "problem": problem, "winner": theirs["strategy"]}
    for name, column in (("spent", "spent"), ("effect", effect), ("reached", "reached")):
        if column in table:
            row |= {name: ours[column], f"winner_{name}": theirs[column]}
    return row


def _chance_needed(goal: Goal, winner: Any, must_reach: bool) -> float:
    return goal.probability if must_reach else min(goal.probability, winner["reached"])


def _enough(table: pd.DataFrame, goal: Goal, winners: float) -> float:
    """The effect that a strategy needs."""
    return (
        winners
        if goal.budget is not None
        else choice.MOST_OF * table[f"{goal.effect}_averted"].max()
    )


def less_participation(request: Request) -> Request:
    space = request.space
    strategies = [replace(one, scenario=_thinned(one.scenario)) for one in space.strategies]
    return replace(request, space=replace(space, strategies=strategies))


def _thinned(scenario: Scenario) -> Scenario:
    def less(action: Any) -> Any:
        return replace(action, participation=LESS * action.participation) if action.asks else action

    parts = [replace(one, actions=tuple(map(less, one.actions))) for one in scenario.interventions]
    return replace(scenario, interventions=parts)
