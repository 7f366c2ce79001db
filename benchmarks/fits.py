"""How well calibration does: its misses on real villages, and the coverage of its intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.field_data import surveyed_villages
from benchmarks.measure import markdown
from cystiagent.formats.wording import percent, whole_percent
from cystiagent.model.parameters import PARAMETERS, TUNING

DATA_SETS, RUNS = 100, 8_000
_WIDER = {
    "light_inf": "0.003:0.08",
    "heavy_inf": "0.003:0.08",
    "light_all": "0:0.2",
    "heavy_all": "0:0.2",
}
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
    villages = surveyed_villages()
    fits = {
        "alone": pd.concat(
            ca.calibrate(village, method="smc").goodness_of_fit() for village in villages
        ),
        "alone, wider priors": pd.concat(
            ca.calibrate(village, method="smc", priors=_WIDER).goodness_of_fit()
            for village in villages
        ),
        "jointly": ca.calibrate(villages, method="smc").goodness_of_fit(),
    }
    rows = {how: fit[fit["source"] == "posterior"].reset_index() for how, fit in fits.items()}
    table = rows["alone"][["village", "outcome", "target"]].rename(columns=str.capitalize)
    table["Target"] = table["Target"].map(percent)
    for how, fit in rows.items():
        died_out = fit["died_out"].map(whole_percent)
        table[f"Fitted {how}"] = (100 * fit["miss"]).map("{:+z.1f}".format) + " (" + died_out + ")"
    yield (
        "Three real villages of northern Peru (data of the Cysticercosis Working Group in Peru), "
        "fitted with `--method smc`. Each cell is the median of fresh runs less the target, in "
        "points, and in brackets the share of runs in which transmission died out for a time. The "
        f"wider priors are {', '.join(f'`{name}={ends}`' for name, ends in _WIDER.items())}."
    )
    yield markdown(table)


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
        f"parameter's figure has a standard error of {100 * np.sqrt(0.09 / DATA_SETS):.0f} points."
    )
    table = means.map(whole_percent).set_axis(["Covered", "Width, of the prior's"], axis=1)
    yield markdown(table.T.reset_index(names=""))
