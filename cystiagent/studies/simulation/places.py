"""Where things happen in the village. Results hold only totals, so some runs are made again."""

from typing import Any

import numpy as np
import pandas as pd

from cystiagent.engine.driver import frames
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import Scenario
from cystiagent.studies.simulation.figures import stored_tuning
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.simulation.stepping import Simulation

_MOST_RUNS = 200
_HOUSEHOLD_WEEKS = 40_000_000  # a fraction of a second


def infection_rates(results: Results) -> tuple[pd.DataFrame, int]:
    """Each household's yearly rates without intervention, and the runs that they come from."""
    village, settings = results.village, results._settings
    affordable = _HOUSEHOLD_WEEKS // len(village)
    weeks = min(settings.burn_in + results.weeks, max(1, affordable))
    runs = max(1, min(affordable // max(1, weeks), results.runs, _MOST_RUNS))
    experiment = Experiment.of(village, [Scenario("none")], 0, weeks, ["taeniasis"])
    drawn = stored_tuning(results._record).runs(settings.seed, 0, runs)
    totals = np.zeros((4, len(village)))
    world = None
    for run in range(runs):
        world = experiment.run_alone(drawn, run, world)
        homes, herds = world.households, slice(world.pigs.count)
        totals += [
            np.bincount(world.pigs.home[herds], world.pigs.infections[herds], len(village)),
            homes.tapeworms,
            np.diff(homes.first_pig),
            np.diff(homes.first_person),
        ]
    with np.errstate(invalid="ignore", divide="ignore"):
        pigs, people = 100 * WEEKS_PER_YEAR * totals[:2] / (totals[2:] * weeks)
    return pd.DataFrame({"pigs": pigs, "people": people}, experiment.layout.rows).sort_index(), runs


def typical_run(results: Results) -> int:
    """The run with the median taeniasis in week 0."""
    if "taeniasis" not in results.outcomes:
        return 0
    before = results.outcome("taeniasis", next(iter(results.scenarios)), weeks=0)
    return int(np.argsort(before, kind="stable")[len(before) // 2])


def replayable(results: Results) -> list[str]:
    """All scenarios, but for functions that are no longer at hand."""
    return [name for name, one in results.scenarios.items() if getattr(one, "function", True)]


def replay(results: Results, run: int, scenario: str, weeks: int) -> dict[str, Any]:
    """The places of houses and sites, and what is at them in each week."""
    settings = results._settings
    simulation = Simulation(
        results.village,
        results.scenarios[scenario],
        run=run,
        calibration=results,
        burn_in=settings.burn_in,
        seed=settings.seed,
        parameters=settings.parameters,
        as_surveyed=settings.as_surveyed,
    )
    look = frames.watcher(simulation._world)
    states = [look()]
    for _ in range(weeks):
        simulation.step()
        states.append(look())
    return {"name": scenario, "weeks": states, **frames.places(simulation._world)}
