"""Many runs of a village under one or more scenarios."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.errors import warn
from cystiagent.model.scenario import PAPER_SCENARIOS, load_scenarios
from cystiagent.model.scenario.files import ScenarioOrFunction, scenario_or_function
from cystiagent.studies.common.epilepsy import RateSource
from cystiagent.studies.common.parameter_values import CalibrationSource, tuning_for
from cystiagent.studies.for_districts import or_district
from cystiagent.studies.simulation.functions import SteppedRuns
from cystiagent.studies.simulation.prepared import Prepared, function_sources
from cystiagent.studies.simulation.results import Results


@or_district("simulation:simulate_district")
def simulate(
    village: Any = "example",
    scenarios: ScenarioOrFunction | Iterable[ScenarioOrFunction] = PAPER_SCENARIOS,
    *,
    runs: int = 500,
    weeks: int = 300,
    burn_in: int = 500,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
    outcomes: Iterable[str] | None = None,
    biology: str | None = None,
    as_surveyed: bool = True,
    epilepsy_rate: RateSource = None,
    **running: Unpack[Running],
) -> Results:
    """Run each scenario `runs` times, for `weeks` weeks after a shared burn-in.

    Run k has the same luck in every scenario, so scenarios can be compared run by run. With a
    `calibration` each run draws its own values from it, unless `representative` is set. Naming
    only some `outcomes` saves time and memory. `running` takes `workers`, `scheduler`, `out`,
    `resume`, `overwrite` and `progress`, none of which changes a result.

    A scenario may be a function. It is called with the `Simulation` in each week from week 1.

    `biology` is "paper" or "field"; by default it is the calibration's, the village's, or the
    paper's. With a calibration of the field biology, runs start from the village as it was
    surveyed and need no burn-in, unless `as_surveyed` is false. `epilepsy_rate` is the new
    cases of epilepsy from neurocysticercosis in 1,000 people a year, or a burden file.
    """
    batch, village = Batch(**running), load_village(village)
    chosen = load_scenarios(scenarios, scenario_or_function)
    tuning = tuning_for(village, parameters, calibration, representative, biology, as_surveyed)
    streamed = batch.folder is not None and not function_sources(chosen)
    study = Prepared.of(
        village,
        chosen,
        tuning,
        runs,
        weeks,
        burn_in,
        seed,
        epilepsy_rate,
        outcomes,
        batch.threads if streamed else None,
    )
    record = study.record
    warn(record.settings["notes"])
    compute = partial(study.streamed if streamed else study.in_memory, batch)
    if function_sources(chosen):
        batch.threads = 1  # Python runs one at a time, and a function may keep state
        work = SteppedRuns(village, study.scenarios, study.work.experiment, tuning, study.work.seed)
        compute = partial(work.results, batch, record)
    study.require_room(1 if batch.scheduler else batch.threads)
    return batch.carry_out(Results, record, record.settings["runs"], compute)
