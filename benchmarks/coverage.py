"""Do the 90% intervals of `--method smc` cover the truth 90% of the time?

Run with `python -m benchmarks.coverage [DATA_SETS] [RUNS]`. Each data set is a survey of one run
of the example village, whose tuning values were drawn from the prior.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.measure import markdown
from cystiagent.parameters import PARAMETERS, TUNING

TESTED = {"taeniasis": 400, "pig_light": 90, "pig_heavy": 90}


def coverage(data_sets: int = 100, runs: int = 8_000) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    rows = []
    for number in range(data_sets):
        truth = {name: generator.uniform(*PARAMETERS[name].plausible) for name in TUNING}
        run = ca.simulate("example", "none", runs=1, weeks=500, parameters=truth, seed=number)
        targets = {
            name: f"{generator.binomial(tested, run.outcome(name)[0, 1:].mean())}/{tested}"
            for name, tested in TESTED.items()
        }
        fit = ca.calibrate(targets=targets, method="smc", runs=runs, seed=number).estimates()
        fit["covered"] = fit["parameter"].map(truth).between(fit["low"], fit["high"])
        rows.append(fit)
    by_parameter = pd.concat(rows).groupby("parameter", sort=False)
    return pd.DataFrame(
        {
            "Covered": by_parameter["covered"].mean().map("{:.0%}".format),
            "Width, of the prior's": by_parameter["width_ratio"].mean().map("{:.0%}".format),
        }
    ).reset_index(names="Parameter")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ca.ModelWarning)
    print(markdown(coverage(*map(int, sys.argv[1:]))))
