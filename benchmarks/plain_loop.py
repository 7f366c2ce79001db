"""A baseline for speed: the paper's model without interventions, as a plain numba loop."""

# ruff: noqa: NPY002  (numba's own generator is the plain choice)

from collections import namedtuple

import numba
import numpy as np
from numpy.random import geometric, lognormal, normal, poisson, randint, random
from numpy.typing import NDArray

from cystiagent.model.parameters import PARAMETERS

Values = namedtuple("Values", list(PARAMETERS))


@numba.njit
def _worm_life(p: Values) -> int:
    while True:
        weeks = round(52 * normal(p.tn_lifespan, p.tn_lifespan_sd))
        if weeks >= 1:
            return weeks


@numba.njit
def _pig_life(p: Values) -> int:
    return max(1, round(lognormal(np.log(p.slaughter_age * 52 / 12), p.slaughter_age_log_sd)))


@numba.njit
def _other(home: int, homes: int) -> int:
    return (home + randint(1, homes)) % homes


@numba.njit
def _serve(escape: NDArray, home: int, cysts: int, p: Values) -> None:
    point, risk = random(), p.ph2h if cysts == 2 else p.pl2h
    kept = 0.0 if point < p.hh_only_pork + p.sold_pork else p.shared_pork_hh
    kept = 1.0 if point < p.hh_only_pork else kept
    escape[home] *= 1 - kept * risk
    escape[_other(home, len(escape))] *= 1 - (1 - kept) * risk


@numba.njit
def run(x: NDArray, y: NDArray, p: Values, weeks: int, seed: int) -> NDArray:
    """The shares of people with a worm, of infected pigs and of seropositive pigs, by week."""
    np.random.seed(seed)
    homes = len(x)
    outdoors = (random(homes) >= p.prop_latrines) | (random(homes) >= p.latrine_use)
    habit = np.where(random(homes) < p.prop_corrals, random(homes), 1.0)
    penned = np.where(habit < p.corral_always + p.corral_sometimes, p.prop_corral_some, 0.0)
    penned[habit < p.corral_always] = 1.0
    distance = lognormal(np.log(p.cont_radius), p.cont_radius_log_sd, homes)
    angle = 2 * np.pi * random(homes)
    site_x, site_y = x + distance * np.cos(angle), y + distance * np.sin(angle)
    eggs = np.zeros(homes, np.bool_)

    members = 1 + poisson(p.humans_per_hh - 1, homes)
    home = np.repeat(np.arange(homes), members)
    moves, away = np.zeros(len(home), np.int64), np.zeros(len(home), np.bool_)
    for person in (np.cumsum(members) - 1)[random(homes) < p.traveler_prop]:
        moves[person] = randint(1, round(p.travel_freq) + 1)
    matures = np.zeros(len(home), np.int64)
    dies = np.array([randint(1, _worm_life(p) + 1) * (random() < 0.029) for _ in home])

    owner = np.repeat(
        np.arange(homes), (random(homes) < p.prop_pig_owners) * geometric(1 / p.pigs_per_hh, homes)
    )
    due = np.array([randint(1, _pig_life(p) + 1) for _ in owner])
    radius = lognormal(np.log(p.home_range), p.home_range_log_sd, len(owner))
    start = random(len(owner))
    cysts = (start < 0.232) * 1 + (start < 0.067)
    antibodies = cysts > 0

    shares = np.zeros((weeks, 3))
    for week in range(1, weeks + 1):
        escape = np.ones(homes)
        for pig in np.flatnonzero(due == week):
            sold = random() < p.pigs_sold
            if cysts[pig] and not (sold and random() < p.pigs_exported):
                _serve(escape, _other(owner[pig], homes) if sold else owner[pig], cysts[pig], p)
            due[pig], cysts[pig], antibodies[pig] = week + _pig_life(p), 0, False
            radius[pig] = lognormal(np.log(p.home_range), p.home_range_log_sd)
        for _ in range(poisson(p.pig_import_rate * p.import_prev * len(owner))):
            _serve(escape, randint(homes), 1 if random() < p.light_to_heavy else 2, p)
        shedders = np.zeros(homes, np.int64)
        for person in range(len(home)):
            if moves[person] == week:
                away[person] = not away[person]
                trip = geometric(1 / max(1, p.travel_duration))
                moves[person] += trip if away[person] else round(p.travel_freq)
            if dies[person] <= week:
                if random() < (p.travel_incidence if away[person] else 1 - escape[home[person]]):
                    matures[person] = week + round(p.tn_incubation)
                    dies[person] = matures[person] + _worm_life(p)
            elif matures[person] <= week and not away[person]:
                shedders[home[person]] += 1
        for site in range(homes):
            eggs[site] = (shedders[site] > 0 and outdoors[site]) or (
                eggs[site] and random() >= 1 / p.decay_mean
            )
        contaminated = np.flatnonzero(eggs)
        no_eggs, no_proglottids = (
            (1 - p.light_all) ** shedders.sum(),
            (1 - p.heavy_all) ** shedders.sum(),
        )
        for pig, place in enumerate(owner):
            if random() < penned[place]:
                continue
            meets_eggs, meets_proglottids = random() >= no_eggs, random() >= no_proglottids
            for site in contaminated:
                if (site_x[site] - x[place]) ** 2 + (site_y[site] - y[place]) ** 2 <= radius[
                    pig
                ] ** 2:
                    meets_eggs = True
                    meets_proglottids |= shedders[site] > 0
            if meets_proglottids:
                cysts[pig] = 2 if random() < p.heavy_inf else cysts[pig]
                antibodies[pig] |= random() < p.heavy_sero
            if meets_eggs:
                cysts[pig] = max(cysts[pig], random() < p.light_inf)
                antibodies[pig] |= random() < p.light_sero
            antibodies[pig] |= cysts[pig] > 0
        shares[week - 1] = (dies > week).mean(), (cysts > 0).mean(), antibodies.mean()
    return shares
