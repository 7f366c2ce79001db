import pytest

import cystiagent as ca


@pytest.mark.parametrize("name", ["parameters", "village", "scenario", "week", "home_range"])
def test_an_assignment_that_would_change_nothing_fails(name):
    with pytest.raises(AttributeError, match="new Simulation"):
        setattr(ca.Simulation(burn_in=0), name, {"home_range": 60})


def test_a_subclass_keeps_its_own_attributes():
    class Labelled(ca.Simulation):
        pass

    simulation = Labelled(burn_in=0)
    simulation.label = "first"
    assert simulation.copy().label == "first"
    with pytest.raises(AttributeError):
        simulation.scenario = "mass-treatment"
