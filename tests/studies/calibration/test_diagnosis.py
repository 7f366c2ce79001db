import numpy as np
import pandas as pd
import pytest

from cystiagent.studies.calibration.diagnosis import posterior_cautions, weighted_quantiles


@pytest.mark.parametrize("size", [20, 100, 2_000, 100_000])
@pytest.mark.parametrize("error", [-1e-14, 0, 1e-14])
def test_a_tie_does_not_hang_on_the_last_digits(size, error):
    weights = (1 + error * np.linspace(-1, 1, size)) / size
    found = weighted_quantiles(np.arange(1, size + 1), weights, [0.05, 0.5, 0.95])
    assert found.tolist() == [size // 20, size // 2, size - size // 20]


def test_a_real_difference_in_weight_decides():
    assert weighted_quantiles([1, 2], [0.499999, 0.500001], [0.5]).tolist() == [2]


@pytest.mark.parametrize(("error", "cautions"), [(-1e-14, 0), (1e-14, 0), (1e-3, 2)])
def test_nor_does_a_caution_hang_on_the_last_digits(error, cautions):
    posterior = pd.DataFrame({"pl2h": [0.0, 0.5], "weight": [0.4 + error, 0.6 - error]})
    assert len(list(posterior_cautions(posterior, {"pl2h": (0, 1)}, 30 - error))) == cautions
