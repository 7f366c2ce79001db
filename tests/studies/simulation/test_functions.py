from functools import partial

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import cystiagent as ca

SMALL = {"runs": 24, "weeks": 110, "burn_in": 60}


def my_rings(simulation, radius=100):
    """Rings, as the paper has them.

    More that is not shown.
    """
    if simulation.week in range(1, 104, 17):
        near = simulation.draw_rings(radius)
        simulation.apply(ca.TreatPeople(participation=0.85, doses=2), near)
        simulation.apply(ca.TreatPigs(participation=0.6), near)


def my_mass(simulation):
    if simulation.week % 26 == 1 and simulation.week <= 105:
        simulation.apply(ca.TreatPeople())
        simulation.apply(ca.TreatPigs())


@pytest.fixture(scope="module")
def results():
    scenarios = ["none", "ring-treatment", my_rings, "mass-treatment", my_mass]
    return ca.simulate("example", scenarios, **SMALL)


@pytest.mark.parametrize("pair", [("ring-treatment", "my_rings"), ("mass-treatment", "my_mass")])
def test_a_function_gives_the_results_of_the_scenario_that_it_copies(results, pair):
    for name in results.outcomes:
        assert np.array_equal(*(results.outcome(name, one) for one in pair)), name
    summary = results.summary().set_index("scenario")
    assert summary["taeniasis_averted"][pair[1]] > 0
    assert summary.loc[pair[0]].equals(summary.loc[pair[1]])


def test_a_function_is_stored_and_reported_but_never_run_as_nothing(results, tmp_path):
    page = ca.write_report(results, results.save(tmp_path)).read_text(encoding="utf-8")
    assert "With my_rings, taeniasis is" in page
    assert "my_rings: Rings, as the paper has them.<" in page
    assert "<option>my_rings" in page
    loaded = ca.load_results(tmp_path)
    assert_frame_equal(loaded.summary(), results.summary())
    assert "draw_rings(radius)" in loaded.settings["functions"]["my_rings"]
    assert "<option>my_rings" not in ca.write_report(loaded, tmp_path).read_text(encoding="utf-8")
    with pytest.raises(ca.InputError, match="Give the function itself"):
        ca.simulate("example", loaded.scenarios)


def test_it_is_called_once_in_each_week_of_each_run_with_a_fresh_memory(tmp_path):
    calls = []

    def watch(simulation):
        simulation.memory["calls"] = simulation.memory.get("calls", 0) + 1
        calls.append((simulation.run, simulation.week, simulation.memory["calls"]))
        simulation.copy().step(2)

    options = {"runs": 2, "weeks": 3, "burn_in": 0, "out": tmp_path}
    results = ca.simulate("example", watch, **options)
    assert calls == [(run, week, week) for run in range(2) for week in (1, 2, 3)]
    assert "applied no action" in results.notes[-1]
    assert ca.simulate("example", watch, resume=True, **options).notes == results.notes
    assert len(calls) == 6


def test_its_surveys_and_changes_count_as_those_of_a_file(tmp_path):
    survey, change = ca.Survey("pig_antibody"), ca.Change(outside_shedders="x0.1")
    planned = ca.Scenario("planned", [ca.Intervention([change, survey], weeks=[9, 30])])

    def applied(simulation):
        if simulation.week in (9, 30):
            simulation.apply(change)
            simulation.apply(survey)

    ca.simulate("example", ["none", planned, applied], biology="field", out=tmp_path, **SMALL)
    results = ca.load_results(tmp_path)
    for table in (results.surveys(), results.epilepsy()):
        first, second = (
            table[table["scenario"] == name].drop(columns="scenario").reset_index(drop=True)
            for name in ("planned", "applied")
        )
        assert len(first)
        assert_frame_equal(first, second)


def test_partial_functions_are_told_apart():
    both = [partial(my_rings, radius=radius) for radius in (50, 200)]
    summary = ca.simulate("example", both, runs=3, weeks=2).summary()
    assert summary["scenario"].tolist() == ["my_rings(radius=50)", "my_rings(radius=200)"]
    near, far = summary["people_treated"]
    assert near < far


def none(simulation):
    simulation.apply(ca.TreatPeople())


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda: None, "must take one argument"),
        (ca.TreatPeople, "must take one argument"),
        (lambda simulation: simulation.step(), "must not step"),
        (lambda simulation: ca.TreatPeople(), "returns a TreatPeople"),
        (lambda simulation: (yield), "returns a generator"),
        (none, "'none' is kept"),
    ],
)
def test_a_function_that_cannot_work_is_refused(function, message):
    with pytest.raises(ca.InputError, match=message):
        ca.simulate("example", function, runs=1, weeks=2)


def test_an_error_in_the_function_says_where_it_arose():
    with pytest.raises(ZeroDivisionError, match="In lambda, in week 3 of run 0"):
        ca.simulate("example", lambda simulation: 1 / (simulation.week - 3), runs=1)


def test_other_studies_refuse_a_function():
    with pytest.raises(ca.InputError, match="only simulate and Simulation"):
        ca.plan("example", scenarios=[my_mass])
