"""What holds for any parameters within a factor of ten of the paper's, and any schedule."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cystiagent.aggregate.mean_burden.course import course
from cystiagent.aggregate.mean_burden.equilibrium import equilibrium, thresholds
from cystiagent.aggregate.mean_burden.parameters import QUANTITIES
from cystiagent.aggregate.mean_burden.rates import STAGES, Rates
from cystiagent.aggregate.mean_burden.schedule import HOSTS, Dose, Drug, Schedule

VALUES = st.fixed_dictionaries(
    {
        one.name: st.floats(one.default / 10, min(10 * one.default, one.bounds.high))
        for one in QUANTITIES
    }
)
SHARES = st.floats(0, 1)
AGES = st.integers(0, 1825).map(lambda days: days / 365)
DRUGS = st.builds(
    Drug, st.sampled_from(STAGES), AGES, st.none() | st.floats(6, 12), SHARES, st.floats(0, 0.999)
)
DOSES = st.builds(Dose, st.sampled_from(HOSTS), AGES, SHARES, SHARES)
SCHEDULES = st.builds(Schedule, *(st.lists(one, max_size=3).map(tuple) for one in (DRUGS, DOSES)))


@settings(max_examples=30)
@given(VALUES, SCHEDULES)
def test_hosts_are_conserved_and_nothing_is_negative(values, schedule):
    table = course(values, schedule, 10)
    assert (table.drop(columns="humans_less_cyst_index") >= 0).all(axis=None)
    assert not (table["humans_less_cyst_index"] < 0).any()
    for host in ("human", "pig"):
        alive = values[f"initial_{host}s"] * np.exp(-values[f"{host}_death_rate"] * table["age"])
        classes = [f"{state}_{host}s" for state in ("susceptible", "infected", "immune")]
        np.testing.assert_allclose(table[classes].sum(axis=1), alive, rtol=1e-12)


@given(VALUES, SHARES, SHARES)
def test_r_is_the_spectral_radius_over_a_cycle(values, humans, pigs):
    """One generation takes the parasite to its other host, so a cycle is two."""
    rates, step = Rates.of(values), 1e-30
    doses = (Dose("humans", 0, humans, 1), Dose("pigs", 0, pigs, 1))

    def jacobian(open_humans, open_pigs):
        change = [rates.change(x, open_humans * x[0], open_pigs * x[1]) for x in step * np.eye(3)]
        return np.array(change).T / step

    losses = -jacobian(0, 0)
    for shares, expected in [
        ((1, 1), rates.r0),
        ((1 - humans, 1 - pigs), Schedule(doses=doses).outlook(rates)["r_effective"]),
    ]:
        generation = (jacobian(*shares) + losses) @ np.linalg.inv(losses)
        assert max(abs(np.linalg.eigvals(generation @ generation))) == approx(expected, rel=1e-9)


@given(VALUES)
def test_nothing_changes_at_the_equilibrium(values):
    settled = equilibrium(values)
    burdens = [settled[stage] for stage in STAGES]
    rates = Rates.of(values)
    gains = rates.change([0, 0, 0], *burdens[:2])
    assert (np.abs(rates.change(burdens, *burdens[:2])) <= 1e-9 * np.array(gains)).all()
    assert (min(burdens) > 0) == (settled["r0"] > 1)


@given(VALUES, st.sampled_from(["pork_transmission", "pig_egg_transmission"]))
def test_r0_is_one_at_a_threshold(values, name):
    level = thresholds(values)[name]
    if math.isnan(level):
        assert Rates.of(values | {name: 1e12}).r0 < 1
    else:
        assert Rates.of(values | {name: level}).r0 == approx(1)
