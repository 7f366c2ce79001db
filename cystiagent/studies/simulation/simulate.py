"""Many runs of a village under one or more scenarios."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

from cystiagent.batch import Arrays, Batch, Running
from cystiagent.census import load_village
from cystiagent.census.layouts import layout_notes
from cystiagent.checks.limits import RUNS, SEED, WEEKS, require_memory
from cystiagent.checks.names import known_name
from cystiagent.checks.work import require_time
from cystiagent.engine.driver.experiment import Experiment, Output
from cystiagent.engine.driver.readings import Readings
from cystiagent.errors import InputError, warn
from cystiagent.model.outcomes import COUNTS, OUTCOMES, counts_for
from cystiagent.model.scenario import PAPER_SCENARIOS, load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, scenario_to_dict
from cystiagent.storage.hdf5 import FILE_NAME, Record, writing_record
from cystiagent.studies.epilepsy import RateSource, read_rate
from cystiagent.studies.for_districts import or_district
from cystiagent.studies.parameter_values import CalibrationSource, tuning_for
from cystiagent.studies.simulation.counts import CountFormat
from cystiagent.studies.simulation.results import Results, count_format
from cystiagent.studies.simulation.surveys import described, follow_up_notes, with_follow_ups
from cystiagent.studies.tuning import Tuning


@or_district("simulation:simulate_district")
def simulate(
    village: Any = "example",
    scenarios: ScenarioSource | Iterable[ScenarioSource] = PAPER_SCENARIOS,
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

    `biology` is "paper" or "field"; by default it is the calibration's, the village's, or the
    paper's. With a calibration of the field biology, runs start from the village as it was
    surveyed and need no burn-in, unless `as_surveyed` is false. `epilepsy_rate` is the new
    cases of epilepsy from neurocysticercosis in 1,000 people a year, or a burden file.
    """
    runs, seed = RUNS.read_whole("runs", runs), SEED.read_whole("seed", seed)
    weeks, burn_in = WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
    batch = Batch(**running)
    village, chosen = load_village(village), load_scenarios(scenarios)
    tuning = tuning_for(village, parameters, calibration, representative, biology, as_surveyed)
    surveyed = [with_follow_ups(one, village.observed) for one in chosen]
    experiment = Experiment.of(village, surveyed, weeks, burn_in, _counts_for(outcomes))
    size = min(runs, experiment.chunk_size)
    held = runs if batch.folder is None else size * batch.threads
    require_memory(
        4 * held * math.prod(experiment.shape) + 8 * runs * len(experiment.programme.surveys),
        f"{runs:,} runs of {weeks:,} weeks",
        "Ask for fewer runs, weeks or outcomes, or stream them to a folder with out=.",
    )
    require_time(runs, burn_in + len(chosen) * weeks, len(village))
    settings = {
        "seed": seed,
        "runs": runs,
        "weeks": weeks,
        "burn_in": burn_in,
        **tuning.settings(),
        "scenarios": [scenario_to_dict(scenario) for scenario in chosen],
        "epilepsy": read_rate(epilepsy_rate),
        "recorded": list(experiment.recorded),
        "surveys": described(experiment.programme.surveys, chosen),
        "notes": [
            *layout_notes(village),
            *tuning.notes,
            *(note for one in chosen for note in one.notes(weeks)),
            *follow_up_notes(village.observed, weeks),
        ],
    }
    record = Record(Results.kind, settings, [village], tuning.tables())
    warn(record.settings["notes"])
    work = _Runs(experiment, tuning, seed)
    compute = _in_memory if batch.folder is None else _streamed
    return batch.carry_out(Results, record, runs, lambda: compute(batch, work, record, size))


@dataclass(frozen=True)
class _Runs:
    experiment: Experiment
    tuning: Tuning
    seed: int

    def fill(self, output: Output, start: int, stop: int) -> Arrays:
        """Write into the rows of these runs. Nothing is left to send back."""
        rows = Output(*(array[start:stop] for array in output))
        self.experiment.run(self.tuning.runs(self.seed, start, stop), rows)
        return {}

    def send(self, start: int, stop: int) -> Arrays:
        output = self.experiment.empty_output(stop - start)
        self.experiment.run(self.tuning.runs(self.seed, start, stop), output)
        return output._asdict()

    def pack(self, layout: CountFormat, start: int, stop: int) -> Arrays:
        return layout.pack(Readings(layout.names, **self.send(start, stop)), slice(None))


def _in_memory(batch: Batch, work: _Runs, record: Record, size: int) -> Results:
    runs = record.settings["runs"]
    if batch.scheduler:
        output = Output(**batch.gather("Simulating", work.send, runs, size))
    else:
        output = work.experiment.empty_output(runs)
        batch.gather("Simulating", partial(work.fill, output), runs, size)
    return Results(record, Readings(work.experiment.recorded, *output))


def _streamed(batch: Batch, work: _Runs, record: Record, size: int) -> Results:
    assert batch.folder is not None
    layout = count_format(record, size)
    with writing_record(batch.folder, record) as file:
        layout.write(
            file, batch.chunks("Simulating", partial(work.pack, layout), layout.runs, size)
        )
    return Results._stored(record, batch.folder / FILE_NAME)


def _counts_for(outcomes: Iterable[str] | None) -> list[str]:
    if outcomes is None:
        return list(COUNTS)
    names = [outcomes] if isinstance(outcomes, str) else outcomes
    if counts := counts_for(known_name(name, OUTCOMES, "outcome") for name in names):
        return counts
    raise InputError("outcomes is empty. Name at least one, or leave it out for all.")
