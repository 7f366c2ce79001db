"""From the contest of all strategies to a plan."""

from dataclasses import replace

import pandas as pd

from cystiagent.messages import stored
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.planning import choice, racing, robustness
from cystiagent.studies.planning.contest import Contest
from cystiagent.studies.planning.economics import values_around
from cystiagent.studies.planning.frontier import incremental_ratios, standings
from cystiagent.studies.planning.result import Plan

FIRST_FINALISTS, _MOST_FINALISTS = 24, 60
_RARE_SHEDDING = 0.005  # of people
_UNPRICED: dict[tuple[str, ...], str] = {
    ("latrine",): stored(
        "note",
        "Without unit costs, new latrines count only as a visit, which makes them look far too "
        "cheap. Give their prices under [costs].",
    ),
    ("corral",): stored(
        "note",
        "Without unit costs, new corrals count only as a visit, which makes them look far too "
        "cheap. Give their prices under [costs].",
    ),
    ("latrine", "corral"): stored(
        "note",
        "Without unit costs, new latrines and new corrals count only as a visit, which makes them "
        "look far too cheap. Give their prices under [costs].",
    ),
}


def search(inputs: Record, contest: Contest) -> Plan:
    asked, goal = inputs.settings, contest.testbed.goal

    def priced(table: pd.DataFrame) -> list[pd.DataFrame]:
        variants = robustness.repriced(table, contest.testbed.weights) if asked["checks"] else ()
        return [table, *(one for _, _, one in variants)]

    def leaders(table: pd.DataFrame) -> list[int]:
        others = [choice.recommendation(one, goal) for one in priced(table)]
        return list(dict.fromkeys([*choice.leaders(table, goal), *others]))

    contest.settle(
        "Plan",
        (asked["runs"], asked["final_runs"]),
        (FIRST_FINALISTS, _MOST_FINALISTS),
        leaders,
        lambda table: choice.rivals(table, goal),
        lambda table, runs: racing.hopeful(priced(table), goal, runs),
    )
    table = _judged(contest, asked["effort_unit"])
    tables = {
        "strategies": table.sort_values("effort", kind="stable", ignore_index=True),
        "yearly": _yearly(contest, table),
        **_acceptability(contest, table, asked["burden_method"]),
    }
    runs = contest.scenario_runs
    if asked["checks"]:
        tables["robustness"], more = robustness.check(contest, int(table["recommended"].idxmax()))
        runs += more
    notes = [*asked["notes"], *_notes(contest, table, asked["burden_method"])]
    settings = {**asked, "notes": notes, "scenario_runs": runs}
    return Plan(replace(inputs, settings=settings, tables={**tables, **inputs.tables}))


def _judged(contest: Contest, unit: str) -> pd.DataFrame:
    table, goal = contest.table(full=True), contest.testbed.goal
    effort, effect = table["effort"].to_numpy(), table[f"{goal.effect}_averted"].to_numpy()
    final, names = table[table["finalist"]], table["strategy"]
    tied = choice.ties(contest.finalists, goal.effect)
    table = table.assign(
        effort_unit=unit,
        standing=standings(effort, effect),
        on_frontier=standings(effort, effect) == "frontier",
        effort_per_extra_effect=incremental_ratios(effort, effect),
        chosen=table.index == choice.answer(final, goal),
        recommended=table.index == choice.recommendation(final, goal),
        tied_with=pd.Series(
            {place: " ".join(names[others]) or None for place, others in tied.items()}, dtype=object
        ),
    )
    for one in contest.testbed.economics:
        if one.priced:
            costs, dalys = (
                table[one.prefix + name].to_numpy() for name in ("net_cost", "dalys_averted")
            )
            table[f"{one.prefix}extra_cost_per_extra_daly"] = incremental_ratios(costs, dalys)
    return table


def _yearly(contest: Contest, table: pd.DataFrame) -> pd.DataFrame:
    courses = {
        table["strategy"][place]: contest.yearly[place] for place in sorted(contest.finalists)
    }
    yearly = pd.concat(courses, names=["strategy", "year"]).reset_index()
    return yearly.assign(year=yearly["year"] + 1)


def _acceptability(contest: Contest, table: pd.DataFrame, method: str) -> dict[str, pd.DataFrame]:
    named = {table["strategy"][place]: runs for place, runs in contest.finalists.items()}
    for one in contest.testbed.economics:
        if one.priced and one.method == method:
            ratios = table[f"{one.prefix}extra_cost_per_extra_daly"].dropna()
            return {"acceptability": one.acceptability(named, values_around(ratios))}
    return {}


def _notes(contest: Contest, table: pd.DataFrame, method: str) -> list[str]:
    notes = []
    shedding = contest.finalists[0]["baseline_shedding"].mean()
    if contest.testbed.economics and method == "shedding" and shedding < _RARE_SHEDDING:
        notes.append(
            stored(
                "note",
                "Only {shedding:.2%} of people shed eggs here without intervention, yet the "
                "village is given the burden file's full rate. DALYs and savings are probably "
                "overstated.",
            ).format(shedding=shedding)
        )
    if unchecked := table["strategy"][table["on_frontier"] & ~table["finalist"]].tolist():
        notes.append(
            stored(
                "note",
                "These are on the frontier but were not rerun, so luck may flatter them: "
                "{unchecked}.",
            ).format(unchecked=", ".join(unchecked))
        )
    free = tuple(unit for unit in ("latrine", "corral") if unit in contest.testbed.weights)
    if free and not contest.testbed.space.prices:
        notes.append(_UNPRICED[free])
    if any(strategy.changes_parameters for strategy in contest.testbed.space.strategies):
        notes.append(
            stored(
                "note",
                "A scenario that changes a parameter does so at no cost here. Allow for its cost.",
            )
        )
    return notes
