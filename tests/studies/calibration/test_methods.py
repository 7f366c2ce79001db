"""The methods, on models whose posterior is known in closed form."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from cystiagent.batch import Batch
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import Settings
from cystiagent.studies.calibration.methods import METHODS, completed
from cystiagent.studies.calibration.proposals import KernelMixture
from cystiagent.studies.calibration.result import Calibration


@dataclass
class Counts:
    """Uniform priors, and for each parameter the successes in so many trials."""

    targets: np.ndarray
    trials: int
    dimensions: int
    scales = np.ones(1)
    chunk_size = 20_000
    runs_each = 1

    def simulate(self, points, keys, generator):
        return {"data": generator.binomial(self.trials, points[:, : len(self.targets)])}


class Sum(Counts):
    """The sum of both parameters, measured with normal noise."""

    def simulate(self, points, keys, generator):
        return {"data": generator.normal(points.sum(axis=1, keepdims=True), 0.05)}


def run(compute):
    batch = Batch()
    return batch.carry_out(
        Calibration, Record("calibration", Settings()), 0, lambda: compute(batch)
    )


def assert_follows(values, search, exact):
    """The weighted share below each quantile is right to 3.5 standard errors."""
    size = search.stages[-1]["effective_size"]
    assert size > 200
    for level in (0.05, 0.25, 0.5, 0.75, 0.95):
        share = search.weights[values < exact.ppf(level)].sum()
        assert abs(share - level) < 3.5 * np.sqrt(level * (1 - level) / size)


@pytest.mark.parametrize("method", METHODS)
def test_beta_posteriors_are_recovered_and_an_idle_parameter_keeps_its_prior(method):
    sample, stages = METHODS[method]
    model = Counts(np.array([1, 9]), 14, dimensions=3)
    search = run(lambda batch: sample(model, batch, 1, 400_000, stages))
    assert search.stages[-1]["tolerance"] == 0
    for values, exact in zip(
        search.points.T, [stats.beta(2, 14), stats.beta(10, 6), stats.uniform()], strict=True
    ):
        assert_follows(values, search, exact)


@pytest.mark.parametrize("method", METHODS)
def test_a_ridge_is_recovered(method):
    sample, stages = METHODS[method]
    search = run(lambda batch: sample(Sum(np.array([0.6]), 0, 2), batch, 1, 200_000, stages))
    # The prior of the sum rises in proportion to it, and all splits of a sum are equally likely.
    grid = np.linspace(0.2, 1, 8001)
    density = grid[1:] * stats.norm.pdf(grid[1:], 0.6, 0.05)
    total = search.points.sum(axis=1)
    assert_follows(total, search, stats.rv_histogram((density, grid), density=True))
    assert_follows(search.points[:, 0] / total, search, stats.uniform())


def test_later_data_inform_only_the_later_parameters():
    class Product(Counts):
        def simulate(self, points, keys, generator):
            return {
                "data": 1 * (generator.random((len(points), 1)) < points.prod(1, keepdims=True))
            }

    def compute(batch):
        first = METHODS["smc"][0](Counts(np.array([1]), 4, 1), batch, 1, 100_000, 6)
        return completed(first, Product(np.array([1]), 1, 2), 50_000)

    search = run(compute)
    assert_follows(search.points[:, 0], search, stats.beta(2, 4))
    assert_follows(search.points[:, 1], search, stats.beta(2, 1))


def test_the_density_of_a_proposal_is_that_of_its_samples():
    generator = np.random.default_rng(1)
    proposal = KernelMixture.around(
        generator.beta(2, 9, (30, 3)).cumsum(1) / 3, np.full(30, 1 / 30)
    )
    points, _ = proposal.sample(generator, 100_000)
    weights = 1 / proposal.density(points)
    for weighted, expected in ((weights, 1), (weights * points[:, 2], 0.5)):
        assert abs(weighted.mean() - expected) < 3.5 * stats.sem(weighted)
