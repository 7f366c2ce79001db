"""The Ring Strategy Trial (O'Neal et al. 2021), forecast from its first round alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.field_data import fitted, trial_villages
from benchmarks.measure import markdown
from cystiagent.formats.wording import interval, percent, whole_percent
from cystiagent.model.biology import BIOLOGIES
from cystiagent.stats.intervals import BAND

TRIALS = 400  # repeats of the whole trial
_STEPPED = 20  # runs of each village in which the people who were treated are counted
_ROUNDS = range(1, 104, 17)
_PIGS = {"participation": 0.9, "min_age": 6}
# The number of villages with each strategy, without and with oxfendazole.
_ARMS = {
    "ring": {
        ("ring-screening", False): 4,
        ("ring-screening", True): 4,
        ("ring-treatment", False): 4,
        ("ring-treatment", True): 2,
    },
    "mass": {("mass-treatment", False): 4, ("mass-treatment", True): 3},
}
# Pooled over villages, in each round (Pray et al. 2021).
_SEROINCIDENCE = {
    "ring": np.array([46.0, 27.2, 24.0, 21.2, 19.7, 17.4, 15.0]) / 100,
    "mass": np.array([35.8, 33.5, 27.3, 20.4, 24.5, 19.1, 13.0]) / 100,
}
_FINAL_TAENIASIS = {"ring": 0.0111, "mass": 0.0040}
_TONGUES = np.array([1.8, 0.6, 0.3, 0.9, 1.1, 0.7, 0.7]) / 100
_TREATED_IN_RINGS = 0.193
_SURVEYS = (
    ca.Survey("pig_antibody", name="incidence", min_age=8, max_age=17, cohort=True),
    ca.Survey("pig_tongue", **_PIGS),
    ca.Survey("taeniasis"),
)


def arm(strategy: str, doses_pigs: bool) -> ca.Scenario:
    """The built-in scenario, as the trial carried it out and measured it."""
    (usual,) = ca.load_scenario(strategy).interventions
    people = [one for one in usual.actions if one.asks == "people"]
    pigs = [ca.TreatPigs(**_PIGS)] * doses_pigs
    parts = [ca.Intervention(_SURVEYS, weeks=_ROUNDS)]
    if usual.target == "rings":
        actions = [ca.InspectTongues(**_PIGS), ca.RemovePigs(share=0.95), *people, *pigs]
        parts.append(replace(usual, actions=actions))
    else:
        parts.append(replace(usual, actions=people))
        parts += [ca.Intervention([one], weeks=_ROUNDS) for one in pigs]
    return ca.Scenario(f"{strategy}{'-pigs' * doses_pigs}", parts, never_people=0.1)


def pooled(group: str, fits: list[ca.Calibration]) -> dict[str, np.ndarray]:
    """Each survey's share as [trial, round]. Which village had which arm is drawn in each trial."""
    arms = [arm(*key) for key in _ARMS[group]]
    places = np.repeat(range(len(arms)), list(_ARMS[group].values()))
    given = np.random.default_rng(1).permuted(np.tile(places, (TRIALS, 1)), axis=1)
    totals = np.zeros((TRIALS, len(_ROUNDS), len(_SURVEYS), 2))
    for number, fit in enumerate(fits):
        options = {"runs": TRIALS, "weeks": _ROUNDS[-1], "seed": number, "outcomes": ["taeniasis"]}
        found = ca.simulate(fit.villages[0], arms, calibration=fit, **options).surveys()
        by_arm = found[["tested", "positive"]].to_numpy().reshape(len(arms), *totals.shape)
        totals += by_arm[given[:, number], np.arange(TRIALS)]
    shares = totals[..., 1] / totals[..., 0]
    return {survey.name: shares[..., place] for place, survey in enumerate(_SURVEYS)}


def treated_in_rings(fits: list[ca.Calibration]) -> float:
    """The share of people treated at least once under ring treatment."""
    treated = []
    for number, fit in enumerate(fits):
        for run in range(_STEPPED):
            scenario = arm("ring-treatment", run % 3 == 0)
            simulation = ca.Simulation(
                fit.villages[0], scenario, seed=number, run=run, calibration=fit
            )
            simulation.step(_ROUNDS[-1])
            treated.append(simulation.people()["treatments"] > 0)
    return float(pd.concat(treated).mean())


def trial() -> Iterator[str]:
    figures, rounds = {"Trial": _observed()}, {}
    for group in _ARMS:
        rounds[f"{group.capitalize()} villages, trial"] = _SEROINCIDENCE[group]
    for biology in BIOLOGIES:
        fits = {
            group: [fitted(one, biology) for one in villages]
            for group, villages in trial_villages().items()
        }
        found = {group: pooled(group, own) for group, own in fits.items()}
        figures[f"{biology.capitalize()} biology"] = _forecast(
            found, treated_in_rings(fits["ring"])
        )
        for group, shares in found.items():
            rounds[f"{group.capitalize()} villages, {biology} biology"] = shares["incidence"].mean(
                axis=0
            )
    yield (
        f"The whole trial is repeated {TRIALS} times. Each figure is the mean, pooled over the "
        "villages, and brackets hold 95% of the repeats."
    )
    yield markdown(pd.DataFrame(figures).reset_index(names=""))
    yield "Seroincidence in each round, in %:"
    table = pd.DataFrame(rounds, range(1, len(_ROUNDS) + 1)).T.sort_index(
        key=lambda names: names.str[0], ascending=False, kind="stable"
    )
    yield markdown((100 * table).map("{:.1f}".format).reset_index(names="Round"))


def _observed() -> dict[str, str]:
    figures = {
        f"Final taeniasis, {group} villages": percent(share, 2)
        for group, share in _FINAL_TAENIASIS.items()
    }
    for group, shares in _SEROINCIDENCE.items():
        figures[f"Fall in seroincidence, {group} villages"] = whole_percent(
            1 - shares[-1] / shares[0]
        )
    return figures | {
        "Tongue-positive, round 1": percent(_TONGUES[0]),
        "Tongue-positive, rounds 2 to 7": percent(_TONGUES[1:].mean()),
        "People treated under ring treatment": whole_percent(_TREATED_IN_RINGS),
        "Mean error of seroincidence, rounds 2 to 7": "",
    }


def _forecast(found: dict[str, dict[str, np.ndarray]], treated: float) -> dict[str, str]:
    def spread(values: np.ndarray, decimals: int) -> str:
        return interval(
            values.mean(), *np.quantile(values, BAND), lambda one: percent(one, decimals)
        )

    incidence, tongues = [one["incidence"] for one in found.values()], found["ring"]["pig_tongue"]
    errors = [
        one.mean(axis=0) - real
        for one, real in zip(incidence, _SEROINCIDENCE.values(), strict=True)
    ]
    cells = [
        *(spread(one["taeniasis"][:, -1], 2) for one in found.values()),
        *(spread(1 - one[:, -1] / one[:, 0], 0) for one in incidence),
        spread(tongues[:, 0], 1),
        spread(tongues[:, 1:].mean(axis=1), 1),
        whole_percent(treated),
        f"{100 * np.abs(errors)[:, 1:].mean():.1f} points",
    ]
    return dict(zip(_observed(), cells, strict=True))
