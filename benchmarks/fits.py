"""Calibration under the paper's biology: its miss on the example, and its intervals' coverage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.measure import coverage_error, markdown
from cystiagent.formats.wording import percent, whole_percent
from cystiagent.model.parameters import PARAMETERS, TUNING

DATA_SETS, RUNS = 100, 8_000
_TESTED = {"taeniasis": 400, "pig_light": 90, "pig_heavy": 90}


def misses() -> Iterator[str]:
    example = ca.simulate("example", "none", runs=4000, weeks=0, calibration=ca.calibrate())
    pigs, people = (
        percent(np.median(example.outcome(name))) for name in ("pig_cysticercosis", "taeniasis")
    )
    yield (
        f"After a default `cystiagent calibrate`, the example village has medians of {pigs} in "
        f"pigs (target 23.2%) and {people} in people (target 2.9%) in week 0 of 4,000 runs."
    )


def coverage() -> Iterator[str]:
    generator = np.random.default_rng(1)
    fits = []
    for number in range(DATA_SETS):
        truth = {name: generator.uniform(*PARAMETERS[name].plausible) for name in TUNING}
        run = ca.simulate("example", "none", runs=1, weeks=500, parameters=truth, seed=number)
        targets = {
            name: f"{generator.binomial(tested, run.outcome(name)[0, 1:].mean())}/{tested}"
            for name, tested in _TESTED.items()
        }
        fit = ca.calibrate(targets=targets, method="smc", runs=RUNS, seed=number).estimates()
        fits.append(
            fit.assign(covered=fit["parameter"].map(truth).between(fit["low_90"], fit["high_90"]))
        )
    means = pd.concat(fits).groupby("parameter", sort=False)[["covered", "width_ratio"]].mean()
    yield (
        f"{DATA_SETS} synthetic surveys of the example village (400 people, 90 pigs) were made "
        f"with values drawn from the prior, and each was fitted by `smc` with {RUNS:,} runs. The "
        f"90% intervals covered the truth in {means['covered'].mean():.1%} of cases. One "
        f"parameter's figure has a standard error of {coverage_error(DATA_SETS)} points."
    )
    table = means.map(whole_percent).set_axis(["Covered", "Width, of the prior's"], axis=1)
    yield markdown(table.T.reset_index(names=""))
