import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import cystiagent as ca
from tests.engine.starts import NO_OUTSIDE_SOURCE, starting_with

INTENSE = {"light_inf": 1, "heavy_inf": 1, "light_all": 1, "heavy_all": 1, "light_sero": 1}
EVERY_HEAVY_PIG = ca.InspectTongues(participation=1, sensitivity=1, false_positive=0, min_age=0)


def test_no_source_means_no_infection():
    results = ca.simulate(starting_with(), "none", runs=20, parameters=NO_OUTSIDE_SOURCE | INTENSE)
    assert results.outcome("eliminated").all()
    assert not results.outcome("pig_seropositive").any()


@pytest.mark.parametrize("source", NO_OUTSIDE_SOURCE)
def test_either_outside_source_brings_infection_back(source):
    results = ca.simulate(starting_with(), "none", runs=20, parameters={source: 0})
    assert results.outcome("new_pig_infections").any()


def test_pigs_always_corralled_stay_clean():
    penned = {"prop_corrals": 1, "corral_always": 1} | INTENSE
    results = ca.simulate(starting_with(taeniasis=1), "none", runs=20, burn_in=0, parameters=penned)
    assert results.outcome("contaminated_sites").any()
    assert not results.outcome("pig_cysticercosis").any()
    assert not results.outcome("pig_seropositive").any()


def test_latrines_stop_sites_but_not_village_wide_exposure():
    latrines = {"prop_latrines": 1, "latrine_use": 1}
    results = ca.simulate(
        starting_with(taeniasis=1), "none", runs=5, burn_in=0, parameters=latrines
    )
    assert not results.outcome("contaminated_sites").any()
    assert results.outcome("new_pig_infections").any()


def test_a_worm_matures_and_dies_on_time():
    village = starting_with(
        pd.DataFrame({"x": [0.0], "y": [0.0], "humans": [1], "pigs": [1]}), pig_heavy=1
    )
    parameters = NO_OUTSIDE_SOURCE | {"tn_lifespan": 1, "tn_lifespan_sd": 0, "traveler_prop": 0}
    parameters |= {"slaughter_age": 0, "pigs_sold": 0, "hh_only_pork": 1, "ph2h": 1}
    parameters |= {"light_inf": 0, "heavy_inf": 0}
    results = ca.simulate(village, "none", runs=1, weeks=80, burn_in=0, parameters=parameters)
    assert np.flatnonzero(results.outcome("taeniasis")).tolist() == list(range(1, 61))
    assert np.flatnonzero(results.outcome("shedders")).tolist() == list(range(9, 61))


def test_shares_of_households_are_exact():
    for run in range(10):
        households = ca.Simulation(burn_in=0, run=run).households()
        assert (households["pigs"] > 0).sum() == 43  # 0.39 of 111
        assert households["corral"].sum() == 16  # 0.37 of 43
        assert households["latrine"].sum() == 87  # 0.78 of 111


@pytest.mark.parametrize(("size", "radius"), [(111, 100), (111, 0), (3000, 100), (3000, 700)])
def test_a_ring_takes_exactly_the_households_within_its_radius(size, radius):
    village = starting_with(ca.generate_village(size), pig_heavy=0.05 if size < 200 else 0.003)
    simulation = ca.Simulation(village, burn_in=0)
    targeted = simulation.draw_rings(radius, EVERY_HEAVY_PIG)
    places = village.to_frame().set_index("id")[["x", "y"]]
    centres = places.loc[simulation.pigs().query("infection == 'heavy'")["household"]]
    assert targeted == places.index[cdist(places, centres).min(axis=1) <= radius].tolist()
    assert 0 < len(targeted) < size


def test_a_house_on_the_circle_is_inside_and_is_treated_once():
    census = {"id": list("abcd"), "x": [0.1, 0.1, 60.1, 100.11], "y": [0.2, 0.2, 80.2, 0.2]}
    census |= {"pigs": [2, 1, 0, 0], "humans": [1, 2, 4, 8]}
    village = starting_with(pd.DataFrame(census), pig_heavy=1)
    rings = ca.Intervention(
        [EVERY_HEAVY_PIG, ca.TreatPeople(participation=1)], target="rings", delay=2
    )
    parameters = {"traveler_prop": 0, "slaughter_age": 1000}
    results = ca.simulate(
        village, ca.Scenario("rings", [rings]), runs=1, weeks=4, burn_in=0, parameters=parameters
    )
    assert results.outcome("pigs_inspected").tolist() == [[0, 3, 0, 0, 0]]
    assert results.outcome("people_treated").tolist() == [[0, 0, 0, 7, 0]]
    assert results.outcome("household_visits").tolist() == [[0, 2, 0, 3, 0]]


def test_a_cured_pig_is_safe_for_17_weeks_and_stays_seropositive():
    parameters = INTENSE | {"slaughter_age": 1000, "slaughter_age_log_sd": 0, "prop_corrals": 0}
    simulation = ca.Simulation(
        starting_with(taeniasis=1, pig_light=1), burn_in=0, parameters=parameters
    )
    simulation.apply(ca.TreatPigs(participation=1, min_age=0))
    simulation.step(18)
    history = simulation.history()
    assert history["pig_cysticercosis"].tolist() == [0] * 18 + [1]
    assert (history["pig_seropositive"] == 1).all()


def test_the_second_dose_protects_and_cures_nothing():
    simulation = ca.Simulation()
    dose = ca.VaccinatePigs(participation=1, efficacy=1)
    before = simulation.pigs()
    simulation.apply(dose)
    assert not simulation.pigs()["protected"].any()
    simulation.apply(dose)
    after = simulation.pigs()
    assert after["protected"].equals(after["age"] >= 10)
    assert after["infection"].equals(before["infection"])


def test_removed_pigs_are_replaced_by_newborns():
    simulation = ca.Simulation(starting_with(pig_heavy=0.3), burn_in=0)
    heavy = simulation.pigs()["infection"] == "heavy"
    simulation.apply(EVERY_HEAVY_PIG)
    simulation.apply(ca.RemovePigs(share=1))
    assert (simulation.pigs()["age"][heavy] == 0).all()
    assert simulation.outcomes()["pigs_removed"] == heavy.sum() > 0
    assert simulation.outcomes()["pig_heavy"] == 0


def test_latrines_and_corrals_are_raised_to_a_share_and_never_lowered():
    simulation = ca.Simulation()
    for share in (0.9, 0.1):
        simulation.apply(ca.Latrines(ownership=share, use=share))
        simulation.apply(ca.Corrals(ownership=share, use=share))
        households = simulation.households()
        assert households[["latrine", "latrine_use", "corral"]].sum().tolist() == [100, 90, 39]
        assert (households["corral_use"] == "always").sum() == 35


def test_never_takers_are_the_same_people_in_every_round():
    scenario = ca.Scenario("reluctant", never_people=0.4)
    simulation = ca.Simulation(
        starting_with(taeniasis=1), scenario, burn_in=0, parameters={"traveler_prop": 0}
    )
    left = []
    for _ in range(3):
        simulation.apply(ca.TreatPeople(participation=0.6, efficacy=1))
        left.append(simulation.outcomes()["taeniasis"])
    assert left[0] == left[2]
    assert abs(left[0] - 0.4) < 4 * np.sqrt(0.4 * 0.6 / len(simulation.people()))


def test_listed_households_alone_are_treated_and_travellers_are_missed():
    simulation = ca.Simulation(
        starting_with(taeniasis=1), burn_in=0, parameters={"traveler_prop": 1}
    )
    simulation.step(9)
    listed = simulation.households()["id"][::2]
    before = simulation.people()
    simulation.apply(ca.TreatPeople(participation=1, efficacy=1), listed)
    reached = before["household"].isin(listed) & ~before["away"]
    assert before["away"].any()
    assert simulation.people()["worm"].equals(before["worm"].mask(reached, "none"))


def test_a_known_owner_always_has_a_herd():
    census = pd.DataFrame({"x": [0, 9, 30], "y": 0, "pig_owner": [True, False, None]})
    for share, owners in ((0, [True, False, False]), (1, [True, False, True])):
        simulation = ca.Simulation(census, parameters={"prop_pig_owners": share})
        assert (simulation.households()["pigs"] > 0).tolist() == owners


def test_a_new_latrine_is_used_although_the_census_says_that_none_was():
    census = pd.DataFrame({"x": [0, 9, 30], "y": 0, "latrine": [0, 0, 1], "latrine_use": 0})
    simulation = ca.Simulation(census, parameters={"latrine_use": 1})
    simulation.apply(ca.Latrines(ownership=1))
    assert simulation.households()["latrine_use"].tolist() == [True, True, False]
