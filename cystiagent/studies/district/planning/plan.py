"""Which villages first, and with what?"""

import pandas as pd
import tomli_w

from cystiagent.batch import Batch
from cystiagent.errors import InputError, warn
from cystiagent.model.scenario import Scenario
from cystiagent.model.scenario.files import scenario_from_dict
from cystiagent.storage.settings import DistrictPlanSettings
from cystiagent.studies.district.linked_runs import Linker, require_linkable
from cystiagent.studies.district.planning.options import FINALISTS
from cystiagent.studies.district.planning.search import MOST_AT_ONCE, SHARES_OF_BUDGET, Search
from cystiagent.studies.district.results import LinkedStudy
from cystiagent.studies.district.values import DistrictInputs
from cystiagent.studies.planning.contest import require_room
from cystiagent.studies.planning.request import Request

_LINKED_TRIALS = 40  # about how many allocations a search runs, for the progress bar


class DistrictPlan(LinkedStudy[DistrictPlanSettings]):
    """A strategy, or none, for each village, within one budget."""

    def scenarios(self) -> dict[str, Scenario]:
        """The plan and its three alternatives, as scenarios that `simulate` takes."""
        return {table["name"]: scenario_from_dict(table) for table in self._settings.allocations}

    def comparison(self) -> pd.DataFrame:
        """The best allocations within the budget, each with its gain over the plan in the same
        runs. One is `tied` unless the plan beats it beyond noise, and by 5% or more."""
        return self._table("comparison")

    def tables(self) -> dict[str, pd.DataFrame]:
        comparison = self.comparison()
        return super().tables() | ({"comparison": comparison} if len(comparison) else {})

    def _files(self) -> dict[str, bytes]:
        return super()._files() | {
            f"scenarios/{table['name'].replace(' ', '-')}.toml": tomli_w.dumps(table).encode()
            for table in self._settings.allocations
        }


def plan_district(inputs: DistrictInputs, request: Request, batch: Batch) -> DistrictPlan:
    district, space, goal = inputs.place, request.space, request.goal
    if goal.target or request.economics:
        raise InputError("a district's plan has no target and no DALYs.")
    if any(part.villages for scenario in request.own for part in scenario.interventions):
        raise InputError(
            "the plan chooses the villages itself. Remove `villages` from your scenario, or give "
            "it to `district run`.",
            field="scenarios",
        )
    require_linkable(request.own)
    if len({(one.never_people, one.never_pig_owners) for one in space.scenarios[1:]}) > 1:
        raise InputError(
            "give the space and your scenarios the same never_people and never_pig_owners.",
            field="scenarios",
        )
    settings = DistrictPlanSettings(
        **inputs.settings(),
        **request.settings(),
        effect=goal.effect,
        budget=goal.budget,
        notes=[*district.notes, *inputs.values.notes, *request.notes],
    )
    finalists = min(len(space.strategies), FINALISTS)
    require_room(district.villages, request, finalists, inputs.burn_in, batch.threads)
    linker = Linker(inputs, space.weeks, request.epilepsy, request.valuation, batch)
    linker.require_room(len(SHARES_OF_BUDGET), request.final_runs, tried=MOST_AT_ONCE)
    warn(settings.notes)
    search = Search(
        inputs.record(DistrictPlan.kind, settings, request.valuation.tables()), request, linker
    )
    in_each = request.runs * len(space.strategies) + request.final_runs * finalists
    expected = len(district) * in_each + _LINKED_TRIALS * request.final_runs
    return batch.carry_out(
        DistrictPlan, search.record, expected, lambda: DistrictPlan(search.plan())
    )
