"""The engine's speed: against the draw floor, against baselines, by size and by threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks import plain_loop
from benchmarks.field_data import data_file
from benchmarks.measure import fill_with_uniforms, markdown, side_by_side
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows, run_keys
from cystiagent.model.parameters import DEFAULTS
from cystiagent.studies.common.parameter_values import tuning_for
from tests import reference

RUNS, WEEKS = 1000, 1000
_HIGH_PREVALENCE = {"pork_risk": 1.47, "pig_exposure": 1.1}  # 10% of people and 38% of pigs


def _engine(experiment: Experiment, runs: Runs) -> tuple[Callable[[], object], int]:
    """The runs, into reused output, and their agent-weeks."""
    output = experiment.empty_output(len(runs.keys))
    run = partial(experiment.run, runs, output)
    run()
    return run, int(output.populations.sum()) * WEEKS


def _alike(values: dict[str, float], runs: int) -> Runs:
    return Runs(run_keys(1, 0, runs), parameter_rows(values, runs))


def _floor_cases() -> dict[str, tuple[ca.Village, dict[str, Any]]]:
    example = ca.load_village("example")
    real = ca.load_village(data_file("ttemp-households-2015.xls"), select={"villa": 567})
    return {
        "Example, paper's biology": (example, {}),
        "Example, field biology": (example, {"biology": "field"}),
        "Real village 567": (real, {"parameters": _HIGH_PREVALENCE}),
    }


def floor() -> Iterator[str]:
    rows = []
    for label, (village, options) in _floor_cases().items():
        experiment = Experiment.of(village, [ca.Scenario("none")], WEEKS, 0)
        engine, agent_weeks = _engine(experiment, tuning_for(village, **options).runs(1, 0, RUNS))
        whole = partial(
            ca.simulate, village, "none", runs=RUNS, weeks=WEEKS, burn_in=0, workers=1, **options
        )
        draws = partial(fill_with_uniforms, agent_weeks)
        times = side_by_side({"floor": draws, "engine": engine, "simulate": whole}, repeats=7)
        results = whole()
        rows.append(
            {
                "Village": label,
                "Taeniasis": f"{results.outcome('taeniasis').mean():.0%}",
                "Pigs with cysts": f"{results.outcome('pig_cysticercosis').mean():.0%}",
                "Draw floor ÷ engine": f"{times['floor'] / times['engine']:.2f}",
                "Draw floor ÷ `simulate`": f"{times['floor'] / times['simulate']:.2f}",
                "µs for a run": f"{1e6 * times['simulate'] / RUNS:.0f}",
            }
        )
    yield markdown(pd.DataFrame(rows))
    simulate = partial(ca.simulate, "example", "none", weeks=WEEKS, burn_in=0)
    runs = {count: partial(simulate, runs=4 * RUNS, workers=count) for count in (1, 2)}
    floors = {("floor", count): partial(_floors, 200_000_000, count) for count in (1, 2)}
    times = side_by_side(runs | floors, repeats=7)
    yield (
        f"Two threads are {times[1] / times[2]:.2f} times as fast as one, over {4 * RUNS:,} runs. "
        "The draw floor itself, whose threads share nothing, gains "
        f"{times['floor', 1] / times['floor', 2]:.2f} times on this machine."
    )


def burn_in() -> Iterator[str]:
    rows = []
    for label, (village, options) in _floor_cases().items():
        results = ca.simulate(village, "none", runs=4 * RUNS, weeks=WEEKS, burn_in=0, **options)
        row = {"Village": label}
        for name, heading in (("taeniasis", "Taeniasis"), ("pig_cysticercosis", "Pigs with cysts")):
            means = results.outcome(name).mean(axis=0)
            far = np.flatnonzero(abs(means / means[500] - 1)[:500] > 0.05)
            row[heading] = f"{far.max(initial=-1) + 1} weeks; {means[-1] / means[500] - 1:+z.0%}"
        rows.append(row)
    yield markdown(pd.DataFrame(rows))


def _floors(numbers: float, threads: int) -> None:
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
    runs = {"engine": 1000, "loop": 50, "reference": 2}
    times = side_by_side(
        {
            "engine": _engine(experiment, _alike(values, runs["engine"]))[0],
            "loop": lambda: [loop(seed) for seed in range(runs["loop"])],
            "reference": lambda: [plain(seed=seed) for seed in range(runs["reference"])],
        },
        repeats=5,
    )
    times = {name: spent / runs[name] for name, spent in times.items()}
    looped = np.mean([loop(seed) for seed in range(300)], axis=(0, 1))
    ours = ca.simulate(village, "none", runs=300, weeks=WEEKS, burn_in=0, calibration="none")
    yield (
        f"Run for run, the engine is {times['loop'] / times['engine']:.0f} times as fast as "
        "a plain numba loop over all agents, and "
        f"{times['reference'] / times['engine']:,.0f} times as fast as the reference "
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
