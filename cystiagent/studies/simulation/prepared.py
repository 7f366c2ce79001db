"""A simulation that is checked, and the ways to get its runs done."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Self

from cystiagent.batch import Arrays, Batch
from cystiagent.census.positions.layouts import layout_notes
from cystiagent.checks.limits import RUNS, SEED, WEEKS, require_memory
from cystiagent.checks.names import known_name
from cystiagent.checks.work import require_time
from cystiagent.engine.control.tasks import SURVEY
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings
from cystiagent.errors import InputError
from cystiagent.model.outcomes import COUNTS, OUTCOMES, RESOURCES, counts_for
from cystiagent.model.scenario import FunctionScenario, Scenario
from cystiagent.model.scenario.files import scenario_to_dict
from cystiagent.model.village import Village
from cystiagent.storage.hdf5 import FILE_NAME, Record, writing_record
from cystiagent.studies.common.epilepsy import Exposure, RateSource, read_rate
from cystiagent.studies.common.tuning import Tuning
from cystiagent.studies.simulation.counts import CountFormat, NarrowCounts, narrowed
from cystiagent.studies.simulation.results import Results, count_format
from cystiagent.studies.simulation.surveys import described, follow_up_notes, with_follow_ups


@dataclass(frozen=True)
class _Runs:
    experiment: Experiment
    tuning: Tuning
    seed: int

    def narrow(self, start: int, stop: int) -> Arrays:
        """Without an action no resource is used, so it needs no room."""
        names = self.experiment.recorded
        if (self.experiment.programme.tasks["kind"] == SURVEY).all():
            names = tuple(name for name in names if name not in RESOURCES)
        experiment = replace(self.experiment, recorded=names)
        return narrowed(Readings.of(experiment, self.tuning.runs(self.seed, start, stop)))

    def pack(self, layout: CountFormat, start: int, stop: int) -> Arrays:
        readings = Readings.of(self.experiment, self.tuning.runs(self.seed, start, stop))
        return layout.pack(readings, slice(None))


@dataclass(frozen=True)
class Prepared:
    """A simulation that is checked, and ready to be run."""

    record: Record
    scenarios: list[Scenario]  # with the surveys that the village's own results call for
    work: _Runs
    size: int  # runs in a chunk

    @classmethod
    def of(
        cls,
        village: Village,
        chosen: Sequence[Scenario],
        tuning: Tuning,
        runs: int,
        weeks: int,
        burn_in: int,
        seed: int,
        epilepsy_rate: RateSource,
        outcomes: Iterable[str] | None = None,
        chunks_held: int | None = None,
    ) -> Self:
        runs, seed = RUNS.read_whole("runs", runs), SEED.read_whole("seed", seed)
        weeks, burn_in = WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
        surveyed = [with_follow_ups(one, village.observed) for one in chosen]
        experiment = Experiment.of(village, surveyed, weeks, burn_in, _counts_for(outcomes))
        size = min(runs, experiment.chunk_size)
        held = runs if chunks_held is None else size * chunks_held
        require_memory(
            4 * held * math.prod(experiment.shape) + 8 * runs * len(experiment.programme.surveys),
            f"{runs:,} runs of {weeks:,} weeks",
            "Ask for fewer runs, weeks or outcomes, or stream them to a folder with out=."
            if chunks_held is None
            else "Ask for fewer runs, weeks or workers.",
        )
        require_time(runs, burn_in + len(chosen) * weeks, len(village))
        settings = {
            "seed": seed,
            "runs": runs,
            "weeks": weeks,
            "burn_in": burn_in,
            **tuning.settings(),
            "scenarios": [scenario_to_dict(scenario) for scenario in chosen],
            **({"functions": sources} if (sources := function_sources(chosen)) else {}),
            "epilepsy": read_rate(epilepsy_rate),
            "exposure": asdict(Exposure.of(len(village), tuning.biology)),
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
        return cls(record, surveyed, _Runs(experiment, tuning, seed), size)

    def require_room(self, threads: int) -> None:
        chunks = math.ceil(self.record.settings["runs"] / self.size)
        first = self.work.tuning.runs(self.work.seed, 0, self.size)
        self.work.experiment.require_room(first, min(threads, chunks))

    def in_memory(self, batch: Batch, label: str = "Simulating") -> Results:
        chunks = batch.chunks(label, self.work.narrow, self.record.settings["runs"], self.size)
        return Results(self.record, NarrowCounts([chunk for _, chunk in chunks]))

    def streamed(self, batch: Batch) -> Results:
        assert batch.folder is not None
        layout = count_format(self.record, self.size)
        pack = partial(self.work.pack, layout)
        with writing_record(batch.folder, self.record) as file:
            layout.write(file, batch.chunks("Simulating", pack, layout.runs, self.size))
        return Results._stored(self.record, batch.folder / FILE_NAME)


def function_sources(scenarios: Sequence[Scenario]) -> dict[str, str]:
    """The source of each scenario that is a function, by its name."""
    return {one.name: one.source for one in scenarios if isinstance(one, FunctionScenario)}


def _counts_for(outcomes: Iterable[str] | None) -> list[str]:
    if outcomes is None:
        return list(COUNTS)
    names = [outcomes] if isinstance(outcomes, str) else outcomes
    if counts := counts_for(known_name(name, OUTCOMES, "outcome") for name in names):
        return counts
    raise InputError("outcomes is empty. Name at least one, or leave it out for all.")
