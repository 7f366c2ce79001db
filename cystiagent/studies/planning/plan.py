"""Which strategy should this village use?"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any, Unpack

import numpy as np

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.census.positions.layouts import layout_notes
from cystiagent.checks.limits import RUNS, SEED, WEEKS
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError, warn
from cystiagent.messages import stored
from cystiagent.model.goals import Goal
from cystiagent.model.scenario.files import ScenarioSource, load_scenarios, scenario_to_dict
from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.common.epilepsy import RateSource, read_rate
from cystiagent.studies.common.parameter_values import CalibrationSource, tuning_for
from cystiagent.studies.for_districts import or_district
from cystiagent.studies.planning.contest import Contest, require_room
from cystiagent.studies.planning.economics import METHODS, Economics
from cystiagent.studies.planning.prices import budget_notes, units_used, weights
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.robustness import expected_runs
from cystiagent.studies.planning.search import FIRST_FINALISTS, search
from cystiagent.studies.planning.space import Space, SpaceSource, load_space
from cystiagent.studies.planning.testbed import Testbed

_ENOUGH_RUNS = replace(RUNS, low=10)
_FEWEST_BURDEN_DRAWS = 4_000


@or_district("planning.plan:plan_district")
def plan(
    village: Any = "example",
    *,
    space: SpaceSource = None,
    effect: str = "carrier_years",
    budget: float | str | None = None,
    target: str | Mapping[str, Any] | None = None,
    probability: float | str = 0.8,
    burden: Folder | None = None,
    runs: int = 400,
    final_runs: int = 1_500,
    burn_in: int = 500,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
    biology: str | None = None,
    as_surveyed: bool = True,
    scenarios: ScenarioSource | Iterable[ScenarioSource] = (),
    count_tests: bool = True,
    epilepsy_rate: RateSource = None,
    burden_method: str = "cases",
    checks: bool = True,
    **running: Unpack[Running],
) -> Plan:
    """Try each strategy of a space `runs` times, and the best `final_runs` times more.

    `space` is a TOML file, or a dictionary like one, and your own `scenarios` are tried too. With a
    `budget` the plan chooses the most effective strategy within it. With a `target` ("elimination",
    "lasting-elimination", or as in "taeniasis=0.5%") it chooses the cheapest that reaches it with
    that `probability`. The `effect` is "carrier_years", "pig_infections", "cases" or "dalys".

    A `burden` file adds DALYs and losses averted, and `burden_method` says which of the two
    methods the report uses. Without unit costs, effort counts doses, visits and, if `count_tests`,
    tests. `checks` tries the recommendation under other assumptions. The other arguments are as
    for `simulate`.
    """
    batch, village = Batch(**running), load_village(village)
    goal = Goal.checked(effect, budget, target, probability)
    tuning = tuning_for(village, parameters, calibration, representative, biology, as_surveyed)
    own = load_scenarios(scenarios) if scenarios else []
    searched = load_space(space, tuning.biology, own)
    if goal.effect == "epilepsy_dalys" and burden is None:
        raise InputError("DALYs come from a burden file. Give one, as in --burden tanzania.")
    if goal.effect == "epilepsy_dalys" and known_name(burden_method, METHODS, "method") != "cases":
        raise InputError("a choice by DALYs counts them from cases. Drop --burden-method.")
    if searched.prices and not count_tests:
        raise InputError("with unit costs, tests count at their price. Drop --free-tests.")
    counted = weights(units_used(searched.scenarios), searched.prices, count_tests)
    runs, final_runs = (
        _ENOUGH_RUNS.read_whole("runs", runs),
        _ENOUGH_RUNS.read_whole("final_runs", final_runs),
    )
    seed, count = SEED.read_whole("seed", seed), len(searched.strategies)
    finalists = min(count, FIRST_FINALISTS)
    expected = runs * count + final_runs * finalists
    burn_in = WEEKS.read_whole("burn_in", burn_in)
    require_room(
        [village], searched, counted, (runs, final_runs), finalists, burn_in, batch.threads
    )
    economics = []
    if burden is not None:
        by_shedding = _economics(burden, searched, final_runs, seed)
        economics = [
            by_shedding,
            replace(by_shedding, method="cases", own_rate=epilepsy_rate is not None),
        ]
    currency = searched.prices and searched.prices.currency
    settings = {
        "seed": seed,
        "runs": runs,
        "final_runs": final_runs,
        "weeks": searched.weeks,
        "burn_in": burn_in,
        **tuning.settings(),
        "space": json.loads(json.dumps(searched.table, default=float)),
        "scenarios": [scenario_to_dict(one) for one in own],
        "currency": currency,
        "effort_unit": currency
        or (
            stored("effort", "doses, tests and visits")
            if count_tests
            else stored("effort", "doses and visits")
        ),
        "goal": asdict(goal),
        "epilepsy": read_rate(burden if epilepsy_rate is None else epilepsy_rate),
        "burden": {
            name: getattr(economics[0].rates, name) for name in ("name", "currency", "settings")
        }
        if economics
        else None,
        "burden_method": known_name(burden_method, METHODS, "burden method"),
        "checks": bool(checks),
        "notes": [*layout_notes(village), *tuning.notes, *budget_notes(budget, searched.prices)],
    }
    inputs = Record(Plan.kind, settings, [village], tuning.tables())
    warn(settings["notes"])
    contest = Contest(Testbed(village, searched, goal, tuning, counted, economics, settings, batch))
    contest.testbed.require_room()
    expected += checks * expected_runs(runs, final_runs, count, len(village))
    return batch.carry_out(Plan, inputs, expected, lambda: search(inputs, contest))


def _economics(burden: Folder, space: Space, runs: int, seed: int) -> Economics:
    from cystiagent.aggregate.burden.rates import burden_rates  # slow to import

    draws = max(runs, _FEWEST_BURDEN_DRAWS)
    rates = burden_rates(burden, draws, seed)
    if space.prices and space.prices.currency.casefold() != rates.currency.casefold():
        raise InputError(
            f"the costs are in {space.prices.currency}, but the burden file gives "
            f"{rates.currency}. Use one currency for both."
        )
    noise = np.random.default_rng([seed, 1]).normal(size=draws)
    return Economics(rates, noise - noise.mean(), priced=space.prices is not None)
