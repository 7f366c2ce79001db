"""Where things happen in the village. Results hold only totals, so some runs are made again."""

from typing import Any

import numpy as np
import pandas as pd

from cystiagent.engine.driver import frames
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.model.scenario import Scenario
from cystiagent.studies.simulation.results import Results
from cystiagent.studies.simulation.stepping import Simulation

_MOST_RUNS = 200
_HOUSEHOLD_WEEKS = 40_000_000  # a fraction of a second


def infection_rates(results: Results) -> tuple[pd.DataFrame, int]:
    """Each household's yearly rates without intervention, and the runs that they come from."""
    village, settings = results.village, results.settings
    weeks = min(settings["burn_in"] + results.weeks, max(1, _HOUSEHOLD_WEEKS // len(village)))
    runs = int(
        np.clip(
            _HOUSEHOLD_WEEKS // (len(village) * max(1, weeks)), 1, min(results.runs, _MOST_RUNS)
        )
    )
    experiment = Experiment.of(village, [Scenario("none")], 0, weeks, ["taeniasis"])
    drawn, totals = results._tuning().runs(settings["seed"], 0, runs), np.zeros((4, len(village)))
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
    settings = results.settings
    options = {name: settings[name] for name in ("burn_in", "seed", "parameters")}
    options["as_surveyed"] = settings.get("as_surveyed", False)
    simulation = Simulation(
        results.village, results.scenarios[scenario], run=run, calibration=results, **options
    )
    look = frames.watcher(simulation._world)
    states = [look()]
    for _ in range(weeks):
        simulation.step()
        states.append(look())
    return {"name": scenario, "weeks": states, **frames.places(simulation._world)}
