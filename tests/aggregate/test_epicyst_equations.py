"""What must hold of EPICYST for any plausible values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.epicyst import plain_loop, plain_slopes
from cystiagent.aggregate.epicyst import parameters, uncertainty
from cystiagent.aggregate.epicyst.equations import PH, PL, SIZE, SP, TC, E, S, T, X
from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS, course, rates_under
from cystiagent.aggregate.epicyst.transmission import FITS, calibrate, reproduction_number

RANGES = {
    **parameters.BIOLOGY_RANGES,
    **parameters.EFFICACY_RANGES,
    "egg_loss_rate": parameters.EGG_LOSS_RANGE,
    "vaccine_loss_rate": (0, 0.1),
    "taeniasis": (0.001, 0.03),
    "human_cysticercosis": (0.001, 0.3),
    "pig_cysticercosis": (0.2, 0.7),
}
PLAUSIBLE = st.fixed_dictionaries({name: st.floats(*ends) for name, ends in RANGES.items()})
MIXES = st.sets(st.sampled_from(list(INTERVENTIONS)))


@given(PLAUSIBLE, st.sampled_from(FITS), MIXES, st.floats(0.25, 4))
def test_hosts_are_conserved_and_nothing_is_negative(given, calibration, mix, factor):
    values, start = calibrate(given, calibration)
    values |= {name: factor * values[name] for name in parameters.TRANSMISSION}
    states = course(values, start, mix, 20, 4)[0]
    assert (states >= 0).all()
    assert_allclose(states[:, :E].sum(axis=1), values["humans"], rtol=1e-10)
    assert_allclose(states[:, SP:X].sum(axis=1), values["pigs"], rtol=1e-10)


@given(PLAUSIBLE)
def test_the_exact_calibration_is_an_equilibrium(given):
    values, start = calibrate(given, "exact")
    assert_allclose(course(values, start, (), 30)[0, -1, :X], start[:X], rtol=1e-7)


@given(PLAUSIBLE)
def test_r0_is_the_spectral_radius_of_the_next_generation_matrix(given):
    values, _ = calibrate(given)
    rates = rates_under(values, ())
    p = dict(zip(rates.dtype.names, rates[0].tolist(), strict=True))
    free = np.zeros(SIZE)
    free[[S, SP]] = values["humans"], values["pigs"]
    infected = [T, TC, E, PL, PH]

    def jacobian(p):
        # Central differences are exact, since the equations are quadratic.
        slopes, steps = plain_slopes(p), np.eye(SIZE)[infected]
        columns = [np.subtract(slopes(0, free + one), slopes(0, free - one)) / 2 for one in steps]
        return np.transpose(columns)[infected]

    losses = jacobian(
        p | dict.fromkeys(["egg_output", "egg_to_pig", "light_risk", "heavy_risk"], 0)
    )
    generation = (jacobian(p) - losses) @ np.linalg.inv(-losses)
    assert_allclose(np.abs(np.linalg.eigvals(generation)).max(), reproduction_number(values), 1e-9)


@pytest.mark.parametrize("mix", [*([name] for name in INTERVENTIONS), list(INTERVENTIONS)])
def test_interventions_agree_with_scipy(mix):
    values, start = calibrate({"vaccine_loss_rate": 0.02})
    expected = plain_loop(rates_under(values, mix), start, 5)
    assert_allclose(course(values, start, mix, 5)[:, -1], expected, rtol=1e-8, atol=1e-10)


def test_the_stiffest_draws_agree_with_scipy():
    values, start = calibrate({})
    draws = uncertainty.biology_draws(values, (), 5_000, 1)
    stiffness = draws.eval("egg_to_pig * egg_output / egg_loss_rate")
    drawn = uncertainty.with_draws(values, draws.loc[stiffness.nlargest(5).index])
    expected = plain_loop(rates_under(drawn, ()), start, 50)
    assert_allclose(course(drawn, start, (), 50)[:, -1], expected, rtol=1e-8, atol=1e-10)


def test_a_perfect_round_leaves_no_infected_pig():
    values, start = calibrate({"pigs_cured": 1, "cured_not_immune": 1, "pigs_protected": 1})
    after = course(values, start, ["pig-treatment", "pig-vaccination"], 1, 10_000)[0, 1]
    assert after[[PL, PH]].sum() < 1e-4
