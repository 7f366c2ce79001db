"""The Ring Strategy Trial (O'Neal et al. 2021), simulated on synthetic layouts of its villages."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.field_data import data_file
from benchmarks.measure import markdown
from cystiagent.formats.wording import interval, percent, whole_percent
from cystiagent.model.observed import check_observed
from cystiagent.model.parameters import in_group
from cystiagent.stats.intervals import ratio_estimate

# The fall in pig seroincidence, and the share of people treated.
TRIAL = {
    "ring-screening": (0.671, 0.014),
    "ring-treatment": (0.693, 0.193),
    "mass-treatment": (0.647, 0.885),
}
# Shares of people and of pig owners. The last are the most that the participation rates allow.
NEVER = [(0.0, 0.0), (0.12, 0.12), (0.15, 0.28)]
RUNS, CALIBRATION_RUNS = 20, 20_000
_SURVEY_EVERY, _SURVEYS = 17, 7  # after one that only marks the pigs that are already positive
_YOUNGEST_SAMPLED = 6  # weeks
_TARGETS = ("taeniasis", "pig_light", "pig_heavy", "pig_seropositive")


def villages() -> Iterator[ca.Village]:
    for row in pd.read_csv(data_file("ring-trial-villages.csv")).to_dict("records"):
        yield replace(
            ca.generate_village(row["households"], neighbours=10, seed=row["village"]),
            name=str(row["village"]),
            observed=check_observed({name: row[name] for name in _TARGETS}),
            parameters={name: row[name] for name in in_group("village")},
        )


def arm(strategy: str, treats_pigs: bool, never: tuple[float, float]) -> ca.Scenario:
    """The built-in scenario, starting just after the baseline survey."""
    (rounds,) = ca.load_scenario(strategy).interventions
    actions = [
        action for action in rounds.actions if treats_pigs or not isinstance(action, ca.TreatPigs)
    ]
    later = replace(rounds, actions=actions, weeks=[week + _SURVEY_EVERY for week in rounds.weeks])
    return ca.Scenario(strategy, [later], never_people=never[0], never_pig_owners=never[1])


def follow(simulation: ca.Simulation) -> dict[str, int]:
    """Bleed every piglet, and every pig that was negative before, at each survey."""
    counts, positive = [], np.empty(0, np.int64)
    for survey in range(_SURVEYS + 1):
        simulation.step(_SURVEY_EVERY if survey else 0)
        pigs = simulation.pigs()
        ids, sampled = pigs["id"].to_numpy(), pigs["age"].to_numpy() >= _YOUNGEST_SAMPLED
        sampled &= ~np.isin(ids, positive)
        converted = ids[sampled & pigs["seropositive"].to_numpy()]
        counts.append((len(converted), sampled.sum()))
        positive = np.append(positive, converted)
    simulation.step(_SURVEY_EVERY)  # the last round follows the last survey
    treated = simulation.people()["treatments"] > 0
    names = (
        "first_positive",
        "first_sampled",
        "last_positive",
        "last_sampled",
        "treated",
        "people",
    )
    return dict(zip(names, (*counts[1], *counts[-1], treated.sum(), len(treated)), strict=True))


def trial() -> Iterator[str]:
    arms = {key: arm(*key) for key in product(TRIAL, (False, True), NEVER)}
    rows, misses = [], []
    for number, village in enumerate(villages()):
        fit = ca.calibrate(village, method="smc", runs=CALIBRATION_RUNS)
        misses.append(
            fit.goodness_of_fit().query("source == 'posterior'").set_index("outcome")["miss"]
        )
        for (key, scenario), run in product(arms.items(), range(RUNS)):
            simulation = ca.Simulation(village, scenario, seed=number, run=run, calibration=fit)
            rows.append({"arm": str(key), "run": run, **follow(simulation)})
    pooled = pd.DataFrame(rows).groupby(["arm", "run"], sort=False).sum()
    typical = (100 * pd.DataFrame(misses)).median()
    yield (
        f"Each of the {len(misses)} villages is calibrated (smc, {CALIBRATION_RUNS:,} runs) on a "
        "synthetic clustered layout with 10 neighbours within 100 m. Its median miss is "
        f"{typical['taeniasis']:+.1f} points for taeniasis and {typical['pig_seropositive']:+.1f} "
        "for seroprevalence. The trial's arms are not public, so every village gets every arm, "
        f"{RUNS} times. Seroincidence is the share positive among piglets of {_YOUNGEST_SAMPLED} "
        f"weeks or more and previously negative pigs, sampled every {_SURVEY_EVERY} weeks and "
        "pooled over villages. Its fall is from the baseline survey to the one two years later, "
        "with a 95% interval."
    )
    never_labels = [f"{people:.0%} / {owners:.0%}" for people, owners in NEVER]
    falls, treated = [], []
    for strategy, treats_pigs in product(TRIAL, (False, True)):
        runs = [pooled.loc[str((strategy, treats_pigs, never))] for never in NEVER]
        estimates = [_fall(one) for one in runs]
        gaps = [fall - TRIAL[strategy][0] for fall, _, _ in estimates]
        label = (strategy, "yes" if treats_pigs else "no")
        cells = [interval(*estimate, whole_percent) for estimate in estimates]
        falls.append(
            (
                *label,
                percent(TRIAL[strategy][0]),
                *cells,
                f"{100 * gaps[0]:+.0f} to {100 * gaps[-1]:+.0f}",
            )
        )
        shares = [percent(one["treated"].sum() / one["people"].sum()) for one in runs]
        treated.append((*label, percent(TRIAL[strategy][1]), *shares))
    heading = ["Strategy", "Pigs treated", "Trial", *never_labels]
    yield "Fall in pig seroincidence, by the shares of people / pig owners who never take part:"
    yield markdown(
        pd.DataFrame(falls, columns=[*heading, "Gap to the trial, first to last column (points)"])
    )
    yield "People treated at least once:"
    yield markdown(pd.DataFrame(treated, columns=heading))


def _fall(runs: pd.DataFrame) -> tuple[float, float, float]:
    first, last = (
        (runs[f"{when}_positive"] / runs[f"{when}_sampled"]).to_numpy()
        for when in ("first", "last")
    )
    return ratio_estimate(first - last, first)
