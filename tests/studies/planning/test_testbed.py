import numpy as np
import pytest

import cystiagent as ca
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.readings import Readings
from cystiagent.stats.intervals import (
    chance_estimate,
    mean_estimate,
    median_estimate,
    ratio_estimate,
)
from cystiagent.studies.common.parameter_values import tuning_for
from cystiagent.studies.planning.space import load_space


@pytest.mark.parametrize("estimate", [mean_estimate, chance_estimate, median_estimate])
def test_many_strategies_at_once_have_the_figures_of_each_alone(estimate):
    runs = np.random.default_rng(1).random((3, 40)) < [[0], [0.3], [1]]
    runs = runs if estimate is chance_estimate else runs.cumsum(axis=1)
    assert np.array_equal(np.transpose(estimate(runs)), [estimate(own) for own in runs])


def test_a_share_of_nothing_is_undefined_for_that_strategy_alone():
    shares = ratio_estimate(np.array([[1, 3], [0, 0]]), np.array([[4, 4], [0, 0]])).value
    assert np.array_equal(shares, [0.5, np.nan], equal_nan=True)


def test_some_of_an_experiments_scenarios_run_as_they_do_among_all():
    village, space = ca.load_village("example"), load_space(None)
    whole = Experiment.of(village, space.scenarios[:12], space.weeks, 50)
    runs, places = tuning_for(village).runs(1, 0, 3), [0, 1, 3, 8, 9]
    some = whole.among(places)
    assert some.forks.any()
    assert np.array_equal(
        Readings.of(some, runs).counts, Readings.of(whole, runs).counts[:, places]
    )
