"""Each sampler against scipy, at a significance of 0.001."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
from scipy import stats

from cystiagent.engine.agents.tapeworm import worm_life
from cystiagent.engine.driver.experiment import run_keys
from cystiagent.engine.machinery import random
from cystiagent.engine.machinery.rare_events import (
    RareEvents,
    end_week,
    skip_ahead,
    start_rare_events,
)

ALPHA = 0.001
KEY = np.uint64(2026)


def sample(sampler, *args, size=400_000):
    @numba.njit
    def fill(values, args):
        for index in range(len(values)):
            values[index] = sampler(random.draw(KEY, index), *args)

    values = np.empty(size)
    fill(values, args)
    return values


def fits_counts(values, cdf):
    """Chi-square over about 30 equally likely classes of whole numbers."""
    edges = np.unique(np.quantile(values, np.linspace(0, 1, 30), method="lower"))[:-1]
    seen = np.bincount(np.searchsorted(edges, values), minlength=len(edges) + 1)
    expected = np.diff([0, *cdf(edges), 1]) * len(values)
    return stats.chisquare(seen, expected).pvalue > ALPHA


@pytest.mark.parametrize(
    ("sampler", "args", "exact"),
    [
        (random.uniform, (), stats.uniform()),
        (random.exponential, (), stats.expon()),
        (random.normal, (), stats.norm()),
        (random.log_normal, (44.0, 0.552), stats.lognorm(0.552, scale=44)),
    ],
)
def test_continuous_samplers(sampler, args, exact):
    values = sample(sampler, *args, size=4_000_000)
    tail = np.geomspace(1e-5, 1e-2, 12)
    levels = np.concatenate([[0], tail, np.linspace(0.02, 0.98, 400), 1 - tail[::-1], [1]])
    seen, _ = np.histogram(values, exact.ppf(levels))
    assert stats.chisquare(seen, np.diff(levels) * len(values)).pvalue > ALPHA


@pytest.mark.parametrize("chance", [0.9, 0.125, 0.00023])
def test_geometric(chance):
    values = sample(random.failures, random.wait_scale(chance))
    assert fits_counts(values + 1, stats.geom(chance).cdf)


def test_certain_and_impossible_trials():
    assert sample(random.failures, random.wait_scale(1e-320), size=100).min() > 1e18
    assert sample(random.failures, random.wait_scale(0.0), size=100).min() > 1e18
    assert sample(random.failures, random.wait_scale(1.0), size=100).max() == 0


@pytest.mark.parametrize("mean", [0.2, 2.86, 199.0])
def test_poisson(mean):
    assert fits_counts(sample(random.poisson, mean, math.exp(-mean)), stats.poisson(mean).cdf)


def test_worm_life_is_a_rounded_truncated_normal():
    exact = stats.truncnorm((0.5 - 26) / 52, np.inf, loc=26, scale=52)
    values = sample(worm_life, 0.5, 1.0)
    assert values.min() == 1
    assert fits_counts(values, lambda weeks: exact.cdf(weeks + 0.5))


def test_quick_exp_is_right_to_ten_digits():
    powers = np.linspace(-64, 64, 20_001)
    assert [random.quick_exp(power) for power in powers] == pytest.approx(
        np.exp(powers), rel=1e-10, abs=0
    )


def test_other_household():
    seen = np.bincount(sample(random.other_than, 2, 7).astype(int))
    assert seen[2] == 0
    assert len(seen) == 7
    assert stats.chisquare(np.delete(seen, 2)).pvalue > ALPHA


def test_every_subset_is_equally_likely():
    @numba.njit
    def keep_two(marks):
        for row in range(len(marks)):
            random.keep_subset(marks[row], 2, random.draw(KEY, row))

    marks = np.tile(np.array([1, 0, 1, 1, 0, 1, 1], np.int8), (30_000, 1))
    keep_two(marks)
    subsets = Counter(map(bytes, marks))
    assert (marks.sum(axis=1) == 2).all()
    assert not marks[:, [1, 4]].any()
    assert len(subsets) == math.comb(5, 2)
    assert stats.chisquare(list(subsets.values())).pvalue > ALPHA


def test_skipping_gives_independent_trials():
    @numba.njit
    def toss(trials, successes):
        start_rare_events(trials, 0.1, KEY)
        for week in range(len(successes)):
            while trials.agent < 25:
                successes[week, trials.agent] += 1
                skip_ahead(trials)
            end_week(trials, 25)

    successes = np.zeros((40_000, 25), int)
    toss(RareEvents.allocate({}), successes)
    assert successes.max() == 1
    assert fits_counts(successes.sum(axis=1), stats.binom(25, 0.1).cdf)
    assert stats.chisquare(successes.sum(axis=0)).pvalue > ALPHA


def test_keys_of_nearby_seeds_and_streams_do_not_overlap():
    keys = np.concatenate(
        [run_keys(seed, 0, 1000, s) for seed in range(5) for s in [(), (0,), (1,)]]
    )
    assert len(set(keys)) == len(keys)
