"""Which villages first, and with what?"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd
import tomli_w

from cystiagent.batch import Batch, Running
from cystiagent.checks.limits import RUNS, SEED, WEEKS
from cystiagent.errors import InputError, warn
from cystiagent.model.biology import FIELD
from cystiagent.model.district import District
from cystiagent.model.goals import Goal
from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import (
    ScenarioSource,
    load_scenarios,
    scenario_from_dict,
    scenario_to_dict,
)
from cystiagent.storage.district import district_settings
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.common.parameter_values import CalibrationSource
from cystiagent.studies.district.linked_runs import Linker, require_linkable
from cystiagent.studies.district.planning.options import FINALISTS
from cystiagent.studies.district.planning.search import MOST_AT_ONCE, SHARES_OF_BUDGET, Search
from cystiagent.studies.district.simulation import LinkedStudy
from cystiagent.studies.district.values import district_tuning
from cystiagent.studies.planning.contest import require_room
from cystiagent.studies.planning.prices import budget_notes
from cystiagent.studies.planning.space import SpaceSource, load_space

_ENOUGH_RUNS = replace(RUNS, low=10)


class DistrictPlan(LinkedStudy):
    """A strategy, or none, for each village, within one budget."""

    def scenarios(self) -> dict[str, Scenario]:
        """The plan and its three alternatives, as scenarios that `simulate` takes."""
        return {table["name"]: scenario_from_dict(table) for table in self.settings["allocations"]}

    def comparison(self) -> pd.DataFrame:
        """The best allocations within the budget, each with its gain over the plan in the same
        runs. One is `tied` unless the plan beats it beyond noise, and by 5% or more."""
        return self._record.tables.get("comparison", pd.DataFrame()).copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        comparison = self.comparison()
        return super().tables() | ({"comparison": comparison} if len(comparison) else {})

    def _files(self) -> dict[str, bytes]:
        return super()._files() | {
            f"scenarios/{table['name'].replace(' ', '-')}.toml": tomli_w.dumps(table).encode()
            for table in self.settings["allocations"]
        }


def plan_district(
    district: District,
    *,
    space: SpaceSource = None,
    scenarios: ScenarioSource | Iterable[ScenarioSource] = (),
    effect: str = "carrier_years",
    budget: float | str | None = None,
    runs: int = 60,
    final_runs: int = 400,
    burn_in: int = 500,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    as_surveyed: bool = True,
    **running: Unpack[Running],
) -> DistrictPlan:
    """Without a `budget`, it is what half of the largest effect takes in each village."""
    batch, goal = Batch(**running), Goal.checked(effect, budget, None, 0.8)
    if goal.effect not in ("carrier_years", "pig_infections"):
        raise InputError("a district's plan chooses by carrier-years or pig-infections.")
    own = load_scenarios(scenarios) if scenarios else []
    if any(part.villages for one in own for part in one.interventions):
        raise InputError(
            "the plan chooses the villages itself. Remove `villages` from your scenario, or give "
            "it to `district run`."
        )
    searched = load_space(space, FIELD, own)
    require_linkable(own)
    if len({(one.never_people, one.never_pig_owners) for one in searched.scenarios[1:]}) > 1:
        raise InputError(
            "give the space and your scenarios the same never_people and never_pig_owners."
        )
    tuning = district_tuning(district, parameters, calibration, as_surveyed)
    currency = searched.prices and searched.prices.currency
    settings: dict[str, Any] = {
        **district_settings(district),
        **tuning.settings(),
        "seed": SEED.read_whole("seed", seed),
        "runs": _ENOUGH_RUNS.read_whole("runs", runs),
        "final_runs": _ENOUGH_RUNS.read_whole("final_runs", final_runs),
        "weeks": searched.weeks,
        "burn_in": WEEKS.read_whole("burn_in", burn_in),
        "space": json.loads(json.dumps(searched.table, default=float)),
        "scenarios": [scenario_to_dict(one) for one in own],
        "effort_unit": currency or "doses, tests and visits",
        "effect": goal.effect,
        "budget": goal.budget,
        "notes": [*district.notes, *tuning.notes, *budget_notes(budget, searched.prices)],
    }
    linker = Linker(district, tuning, searched.weeks, settings["burn_in"], settings["seed"], batch)
    inputs = Record(DistrictPlan.kind, settings, district.villages, tuning.tables())
    search = Search(inputs, searched, goal, linker)
    count, both_runs = len(searched.strategies), (settings["runs"], settings["final_runs"])
    finalists, units = min(count, FINALISTS), search.trials.weights
    require_room(
        district.villages, searched, units, both_runs, finalists, linker.burn_in, batch.threads
    )
    linker.require_room(len(SHARES_OF_BUDGET), settings["final_runs"], tried=MOST_AT_ONCE)
    warn(settings["notes"])
    each = settings["runs"] * count + settings["final_runs"] * finalists
    return batch.carry_out(
        DistrictPlan,
        inputs,
        len(district) * each + 40 * settings["final_runs"],
        lambda: DistrictPlan(search.plan()),
    )
