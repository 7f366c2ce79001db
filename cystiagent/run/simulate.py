"""Many runs of a village under one or more scenarios."""

from collections.abc import Iterable, Mapping
from typing import Any

from cystiagent.batch import Arrays, Batch, chunk_size
from cystiagent.engine.experiment import Experiment, parameter_rows, run_keys
from cystiagent.errors import warn
from cystiagent.inputs.names import known_name
from cystiagent.limits import RUNS, SEED, WEEKS, require_memory
from cystiagent.outcomes import COUNTS, OUTCOMES, counts_behind
from cystiagent.run.counts import CountsInMemory
from cystiagent.run.results import Results
from cystiagent.scenario import Scenario, load_scenarios
from cystiagent.scenario.files import ScenarioSource, scenario_to_dict
from cystiagent.store.hdf5 import Record
from cystiagent.tuning import tuning_for
from cystiagent.village import load_village

PAPER_SCENARIOS = ("none", "ring-treatment", "mass-treatment")


def simulate(
    village: Any = "example",
    scenarios: ScenarioSource | Iterable[ScenarioSource] = PAPER_SCENARIOS,
    *,
    runs: int = 500,
    weeks: int = 300,
    burn_in: int = 500,
    seed: int = 1,
    workers: int | None = None,
    parameters: Mapping[str, object] | None = None,
    outcomes: Iterable[str] | None = None,
    progress: bool = False,
) -> Results:
    """Run each scenario `runs` times, for `weeks` weeks after a shared burn-in.

    Run k has the same luck in every scenario, so scenarios can be compared run by run. Results
    depend on the seed and never on `workers`. Naming only some `outcomes` saves time and memory.
    """
    runs, seed = RUNS.read_whole("runs", runs), SEED.read_whole("seed", seed)
    weeks, burn_in = WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
    batch = Batch(workers, progress)
    village, chosen = load_village(village), load_scenarios(scenarios)
    tuning = tuning_for(village, parameters)
    experiment = Experiment.of(village, chosen, weeks, burn_in, _counts_for(outcomes))
    require_memory(
        4 * runs * len(chosen) * len(experiment.recorded) * (weeks + 1),
        f"{runs:,} runs of {weeks:,} weeks",
        "Ask for fewer runs, weeks or outcomes.",
    )
    notes = [*tuning.notes, *_cut_short(chosen, weeks)]
    warn(notes)
    counts, populations = experiment.empty_output(runs)

    def work(start: int, stop: int) -> Arrays:
        rows = parameter_rows(tuning.values, stop - start)
        experiment.run(
            run_keys(seed, start, stop), rows, counts[start:stop], populations[start:stop]
        )
        return {}

    for _ in batch.chunks("Simulating", work, runs, chunk_size(experiment.household_weeks)):
        pass
    settings = {
        "seed": seed,
        "runs": runs,
        "weeks": weeks,
        "burn_in": burn_in,
        "parameters": tuning.values,
        "scenarios": [scenario_to_dict(scenario) for scenario in chosen],
        "recorded": list(experiment.recorded),
        "notes": notes,
    }
    record = Record(Results.kind, settings, [village])
    return Results(record, CountsInMemory(experiment.recorded, counts, populations))


def _counts_for(outcomes: Iterable[str] | None) -> list[str]:
    if outcomes is None:
        return list(COUNTS)
    names = [outcomes] if isinstance(outcomes, str) else outcomes
    needed = {
        count for name in names for count in counts_behind(known_name(name, OUTCOMES, "outcome"))
    }
    return [count for count in COUNTS if count in needed]


def _cut_short(scenarios: Iterable[Scenario], weeks: int) -> list[str]:
    return [
        f"Scenario {scenario.name!r} runs to week {last}, but the simulation ends in week {weeks}. "
        "Its later rounds are left out."
        for scenario in scenarios
        if (last := scenario.last_round() or 0) > weeks
    ]
