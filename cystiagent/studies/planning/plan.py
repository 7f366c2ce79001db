"""Which strategy should this village use?"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, Unpack

import numpy as np

from cystiagent.aggregate.burden.rates import burden_rates
from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SEED, WEEKS, require_memory
from cystiagent.checks.work import require_time
from cystiagent.errors import InputError, warn
from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.parameter_values import CalibrationSource, tuning_for
from cystiagent.studies.planning.economics import Economics
from cystiagent.studies.planning.goals import Goal
from cystiagent.studies.planning.measures import RECORDED
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.search import FIRST_FINALISTS, Search
from cystiagent.studies.planning.space import Space, SpaceSource, load_space

_ENOUGH_RUNS = replace(RUNS, low=10)
_FEWEST_BURDEN_DRAWS = 4_000
_BYTES_PER_RUN = 200  # of one strategy's measures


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
    **running: Unpack[Running],
) -> Plan:
    """Try each strategy of a space `runs` times, and the best `final_runs` times more.

    `space` is a TOML file, or a dictionary like one. With a `budget` the plan chooses the most
    effective strategy within it. With a `target` ("elimination", "lasting-elimination", or as in
    "taeniasis=0.5%") it chooses the cheapest that reaches it with that `probability`. A `burden`
    file adds DALYs and losses averted. The other arguments are as for `simulate`.
    """
    batch, village, searched = Batch(**running), load_village(village), load_space(space)
    goal = Goal.checked(effect, budget, target, probability)
    tuning = tuning_for(village, parameters, calibration, representative, biology, as_surveyed)
    runs, final_runs = (
        _ENOUGH_RUNS.read_whole("runs", runs),
        _ENOUGH_RUNS.read_whole("final_runs", final_runs),
    )
    seed, count = SEED.read_whole("seed", seed), len(searched.strategies)
    expected = runs * count + final_runs * min(count, FIRST_FINALISTS)
    burn_in = WEEKS.read_whole("burn_in", burn_in)
    for number, strategies in ((runs, count), (final_runs, min(count, FIRST_FINALISTS))):
        require_time(number, burn_in + strategies * searched.weeks, len(village))
    weekly = 4 * count * len(RECORDED) * searched.weeks * batch.threads
    require_memory(
        _BYTES_PER_RUN * expected + weekly, "This search", "Use fewer runs or strategies."
    )
    economics = None if burden is None else _economics(burden, searched, final_runs, seed)
    settings = {
        "seed": seed,
        "runs": runs,
        "final_runs": final_runs,
        "weeks": searched.weeks,
        "burn_in": burn_in,
        **tuning.settings(),
        "space": json.loads(json.dumps(searched.table, default=float)),
        "currency": searched.prices and searched.prices.currency,
        "goal": asdict(goal),
        "burden": economics
        and {name: getattr(economics.rates, name) for name in ("name", "currency", "settings")},
        "notes": tuning.notes,
    }
    inputs = Record(Plan.kind, settings, [village], tuning.tables())
    warn(tuning.notes)
    search = Search(inputs, searched, goal, tuning, economics, batch)
    return batch.carry_out(Plan, inputs, expected, search.carry_out)


def _economics(burden: Folder, space: Space, runs: int, seed: int) -> Economics:
    draws = max(runs, _FEWEST_BURDEN_DRAWS)
    rates = burden_rates(burden, draws, seed)
    if space.prices and space.prices.currency.casefold() != rates.currency.casefold():
        raise InputError(
            f"the costs are in {space.prices.currency}, but the burden file gives "
            f"{rates.currency}. Use one currency for both."
        )
    noise = np.random.default_rng([seed, 1]).normal(size=draws)
    return Economics(rates, noise - noise.mean(), priced=space.prices is not None)
