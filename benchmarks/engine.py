"""The engine's speed: against the draw floor, against baselines, by size and by threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks import plain_loop
from benchmarks.measure import fill_with_uniforms, markdown, side_by_side
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows, run_keys
from cystiagent.model.outcomes import COUNTS, RESERVOIRS
from cystiagent.model.parameters import DEFAULTS
from cystiagent.studies.parameter_values import tuning_for
from tests import reference

RUNS, WEEKS = 1000, 1000


def _engine(experiment: Experiment, runs: Runs) -> tuple[Callable[[], object], int]:
    """The runs, into reused output, and their agent-weeks."""
    output = experiment.empty_output(len(runs.keys))
    run = partial(experiment.run, runs, output)
    run()
    return run, int(output.populations.sum()) * WEEKS


def _alike(values: dict[str, float], runs: int) -> Runs:
    return Runs(run_keys(1, 0, runs), parameter_rows(values, runs))


def floor() -> Iterator[str]:
    village = ca.load_village("example")
    drawn = tuning_for(village).runs(1, 0, RUNS)
    actions = {}
    for label, scenario, burn_in, recorded in (
        ("Engine, all outcomes", "none", 0, COUNTS),
        ("Engine, the summary-only runs of calibration", "none", 500, RESERVOIRS),
        ("Engine, all outcomes, ring treatment", "ring-treatment", 0, COUNTS),
    ):
        experiment = Experiment.of(
            village, [ca.load_scenario(scenario)], WEEKS - burn_in, burn_in, list(recorded)
        )
        actions[label], agent_weeks = _engine(experiment, drawn)
    simulate = partial(ca.simulate, village, "none", runs=RUNS, weeks=WEEKS, burn_in=0)
    actions["`simulate`, all outcomes, with its checks and new memory"] = partial(
        simulate, workers=1
    )
    times = side_by_side({"floor": partial(fill_with_uniforms, agent_weeks), **actions}, repeats=9)
    table = [
        (label, f"{times['floor'] / times[label]:.1f}", f"{1e6 * times[label] / RUNS:.0f}")
        for label in actions
    ]
    yield markdown(pd.DataFrame(table, columns=["What", "Draw floor ÷ time", "µs for a run"]))
    runs = {count: partial(simulate, runs=4 * RUNS, workers=count) for count in (1, 2)}
    floors = {("floor", count): partial(_floors, 2 * agent_weeks // 5, count) for count in (1, 2)}
    times = side_by_side(runs | floors, repeats=15)
    yield (
        f"Two threads are {times[1] / times[2]:.2f} times as fast as one, over {4 * RUNS:,} runs. "
        "The draw floor itself, whose threads share nothing, gains "
        f"{times['floor', 1] / times['floor', 2]:.2f} times on this machine."
    )


def _floors(numbers: int, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill_with_uniforms, [numbers / threads] * threads))


def baselines() -> Iterator[str]:
    village = ca.load_village("example")
    values = {**DEFAULTS, **village.parameters}
    experiment = Experiment.of(village, [ca.Scenario("none")], WEEKS, 0)
    census = village.to_frame()
    loop = partial(
        plain_loop.run, *census[["x", "y"]].to_numpy().T.copy(), plain_loop.Values(**values), WEEKS
    )
    plain = partial(reference.run, census.to_dict("records"), values, {}, weeks=WEEKS, burn_in=0)
    times = side_by_side(
        {
            "engine": _engine(experiment, _alike(values, 1000))[0],
            "loop": lambda: [loop(seed) for seed in range(50)],
            "reference": lambda: [plain(seed=seed) for seed in range(2)],
        },
        repeats=5,
    )
    looped = np.mean([loop(seed) for seed in range(300)], axis=(0, 1))
    ours = ca.simulate(village, "none", runs=300, weeks=WEEKS, burn_in=0, calibration="none")
    yield (
        f"Run for run, the engine is {20 * times['loop'] / times['engine']:.0f} times as fast as "
        "a plain numba loop over all agents, and "
        f"{500 * times['reference'] / times['engine']:,.0f} times as fast as the reference "
        "implementation in pure Python. The loop does the same work: its mean pig cysticercosis "
        f"over 300 runs is {looped[1]:.1%}, and the engine's "
        f"{ours.outcome('pig_cysticercosis').mean():.1%}."
    )


def scaling() -> Iterator[str]:
    example, actions, facts = ca.load_village("example"), {}, {}
    for households in (100, 1_000, 10_000, 100_000):
        # The same village-wide exposure, and so the same prevalence, at every size.
        exposure = {
            name: 1 - (1 - DEFAULTS[name]) ** (len(example) / households)
            for name in ("light_all", "heavy_all")
        }
        village, runs = ca.generate_village(households), max(1, 50_000 // households)
        values = {**example.parameters, **exposure}
        experiment = Experiment.of(village, [ca.Scenario("none")], WEEKS, 0)
        actions[households], agent_weeks = _engine(experiment, _alike(values, runs))
        results = ca.simulate(village, "none", runs=runs, weeks=WEEKS, burn_in=0, parameters=values)
        state = actions[households]().block.nbytes * runs * WEEKS / agent_weeks
        facts[households] = agent_weeks, results.outcome("taeniasis").mean(), state
    costs = {size: time / facts[size][0] for size, time in side_by_side(actions, repeats=5).items()}
    table = [
        (
            f"{size:,}",
            f"{taeniasis:.1%}",
            f"{1e9 * costs[size]:.2f}",
            f"{costs[size] / costs[100]:.1f}",
            f"{state:.0f}",
        )
        for size, (_, taeniasis, state) in facts.items()
    ]
    columns = [
        "Households",
        "Taeniasis",
        "ns for an agent-week",
        "Relative to 100",
        "Bytes of state for an agent",
    ]
    yield markdown(pd.DataFrame(table, columns=columns))
