"""A village's effects, DALYs and costs, against any scenario, match its raw runs."""

import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import tomli_w

import cystiagent as ca
from cystiagent.aggregate.burden.rates import mean_incidence
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.linked import LinkedExperiment
from cystiagent.model.scenario.files import scenario_to_dict
from tests.common import same
from tests.studies import by_hand
from tests.studies.by_hand import COSTS, MEASURES, PRICED
from tests.studies.district.conftest import VILLAGES

SEED = 5
VALUED = {"costs": COSTS, "burden": "tanzania", "burn_in": 100, "seed": SEED, "biology": "field"}
OPTIONS = VALUED | {"runs": 12, "weeks": 130}
BOTH = ca.Scenario(
    "both",
    [
        ca.Intervention([ca.TreatPeople()], weeks=[1, 52]),
        ca.Intervention([ca.TreatPigs()], weeks=[1, 53]),
    ],
)
RINGS = ca.Scenario("rings", [ca.Intervention([ca.TreatPeople()], target="rings", weeks=[2, 60])])
ROUNDS = {"none": (), "both": (1, 52, 53), "rings": (2, 60), "twice": (3, 70)}
SPACE = {"family": [], "years_after": 1}
PLAN = {"space": SPACE, "runs": 10, "final_runs": 12, "checks": False}


def twice(simulation):
    if simulation.week in ROUNDS["twice"]:
        simulation.apply(ca.TreatPeople())


@pytest.fixture(scope="module")
def village():
    return ca.load_district(VILLAGES).villages[0]


@pytest.fixture(scope="module", params=["village", "district"])
def place(request, village):
    return village if request.param == "village" else ca.load_district(VILLAGES)


def worked_out(results, runs=slice(None)):
    """The stacked figures of each scenario."""
    people, outside = results.population()["people"], results.parameters()["outside_shedders"]
    found = {}
    for name in results.scenarios:
        counts = {outcome: results.outcome(outcome, name) for outcome in results.outcomes}
        figures = []
        for run in range(results.runs)[runs]:
            own = {outcome: values[run] for outcome, values in counts.items()}
            own["taeniasis"] = own["taeniasis"] * people[run]
            exposed = by_hand.exposed_people(
                own["shedders"],
                own["contaminated_sites"],
                outside[run],
                people[run],
                len(results.village),
            )
            figures.append(by_hand.figures(own, exposed, ROUNDS[name], incidence()))
        found[name] = by_hand.stacked(figures)
    return found


@cache
def incidence():
    return mean_incidence("tanzania")[1]


@pytest.fixture(scope="module")
def checked(village):
    results = ca.simulate(village, ["none", BOTH, twice], against=RINGS, **OPTIONS)
    return results, worked_out(results)


@pytest.mark.parametrize("against", [None, "none", "twice"])
def test_the_summary(checked, against):
    results, expected = checked
    rows = results.summary(against).to_dict("records")
    assert [row["scenario"] for row in rows] == ["none", "both", "twice", "rings"]
    for row in rows:
        by_hand.assert_summary(row, expected[row["scenario"]], expected[against or "rings"], SEED)


def test_each_year(checked):
    results, expected = checked
    for row in results.yearly().to_dict("records"):
        runs, year = expected[row["scenario"]], row["year"] - 1
        assert row["cost"] == pytest.approx(runs["yearly_cost"][:, year].mean())
        assert row["epilepsy_cases"] == pytest.approx(runs["yearly_cases"][:, year].mean(), 1e-5)
    for name, rows in results.epilepsy().groupby("scenario"):
        averted = expected["rings"]["yearly_cases"] - expected[name]["yearly_cases"]
        for row, values in zip(rows.to_dict("records"), averted.T, strict=True):
            by_hand.assert_student(row, "averted", values)


def test_saved_results_give_the_same(checked, tmp_path):
    results, _ = checked
    results.save(tmp_path)
    assert same(ca.load_results(tmp_path), results.tables())


def test_a_plan_gives_the_figures_of_the_same_runs(village, tmp_path):
    ca.plan(village, scenarios=BOTH, against=RINGS, out=tmp_path, **PLAN | VALUED)
    plan = ca.load_results(tmp_path)
    options = VALUED | {"runs": 22, "weeks": plan.settings["weeks"]}
    expected = worked_out(ca.simulate(village, ["none", BOTH, RINGS], **options), slice(10, None))
    for table, against in ((plan.strategies(), "none"), (plan.differences(), "rings")):
        assert len(table) == 3
        for row in table.to_dict("records"):
            runs, other = expected[row["strategy"].removeprefix("your-")], expected[against]
            by_hand.assert_effects(row, runs, other)
            by_hand.assert_worth(row, runs, other, SEED)
            spent = "spent" if against == "none" else "extra_spent"
            by_hand.assert_student(row, spent, runs["cost"] - other["cost"])


def test_against_by_name_file_or_object_and_in_a_sweep(place, tmp_path):
    path = tmp_path / "today.toml"
    path.write_text(tomli_w.dumps(scenario_to_dict(RINGS)))
    options = OPTIONS | {"runs": 4, "weeks": 60, "burden": None}
    listed = ca.simulate(place, ["none", BOTH, RINGS], **options).summary("rings")
    for scenarios, against in (([RINGS], "Rings"), ([], RINGS), ([RINGS], str(path))):
        results = ca.simulate(place, ["none", BOTH, *scenarios], against=against, **options)
        pd.testing.assert_frame_equal(results.summary(), listed)
    swept = ca.sweep(place, BOTH, against=path, vary={"radius": [100, 20]}, **options).summary()
    shared = [name for name in listed if name != "district_share"]
    pd.testing.assert_frame_equal(swept[shared][:3], listed[shared][:3], check_dtype=False)
    assert swept["extra_cost"][4] > swept["extra_cost"][1]  # than smaller rings


def test_every_summary_has_the_four_measures_with_intervals(place):
    options = {"runs": 10, "burn_in": 60, "biology": "field"}
    plan = ca.plan(place, scenarios=BOTH, **PLAN | options)
    for table in (
        ca.simulate(place, ["none", BOTH], weeks=60, **options).summary(),
        ca.sweep(place, BOTH, vary={"participation": [0.5]}, weeks=60, **options).summary(),
        plan.strategies() if isinstance(plan, ca.Plan) else plan.summary(),
    ):
        for name in MEASURES:
            low, mean, high = (table[f"{name}_averted{end}"] for end in ("_low", "", "_high"))
            assert ((low <= mean) & (mean <= high)).all()
            assert (low < high).any()


NO_INFECTION = dict.fromkeys(("pork_risk", "travel_incidence", "outside_shedders"), 0)


@pytest.mark.parametrize(
    "edge",
    [
        {"weeks": 0},
        {"weeks": 1},
        {"runs": 1},
        {"parameters": {"prop_pig_owners": 0}},
        {"parameters": NO_INFECTION, "burn_in": 2000, "epilepsy_rate": 1},
        {"outcomes": ["taeniasis"]},
    ],
    ids=str,
)
def test_at_the_edges_the_cost_is_still_what_was_used(place, edge):
    results = ca.simulate(place, ["none", BOTH], against=RINGS, **OPTIONS | {"runs": 3} | edge)
    summary = results.tables()["summary"]
    cost = sum(COSTS[unit] * summary[name] for name, unit in PRICED.items())
    np.testing.assert_allclose(summary["cost"], cost + 130 * summary["village_rounds"])
    assert (summary["cost"][1] > 0) == (edge.get("weeks") != 0)
    assert np.isfinite(summary[["epilepsy_dalys_averted", "epilepsy_net_cost"]]).all(axis=None)


def test_workers_and_resuming_change_nothing(place, tmp_path, monkeypatch):
    monkeypatch.setattr(LinkedExperiment, "chunk_size", 2)
    monkeypatch.setattr(Experiment, "chunk_size", 2)
    options = OPTIONS | {"against": RINGS, "epilepsy_rate": 0.9, "runs": 6, "weeks": 60}
    whole = ca.simulate(place, BOTH, workers=1, **options).tables()
    assert same(ca.simulate(place, BOTH, workers=3, **options), whole)
    cancel = threading.Event()

    def stop_after_a_chunk(label, done, total):
        if done:
            cancel.set()

    options["out"] = tmp_path
    with pytest.raises(ca.Cancelled):
        ca.simulate(place, BOTH, workers=1, progress=stop_after_a_chunk, cancel=cancel, **options)
    with pytest.raises(ca.InputError, match="costs"):
        ca.simulate(place, BOTH, resume=True, **options | {"costs": COSTS | {"village_round": 1}})
    assert same(ca.simulate(place, BOTH, resume=True, **options), whole)


@pytest.mark.parametrize("study", ["simulate", "sweep", "plan"])
@pytest.mark.parametrize(
    ("wrong", "field", "message"),
    [
        ({"against": "ring-treatmnt"}, "against", "Did you mean 'ring-treatment'"),
        ({"against": "lost.toml"}, "against", "lost.toml"),
        ({"against": replace(BOTH, never_people=0.1)}, "against", "two scenarios are named"),
        ({"against": 3}, "against", "against"),
        ({"costs": "lost.xlsx"}, "costs", "lost.xlsx: there is no such file"),
        ({"costs": 3}, "costs", "costs"),
        ({"costs": {"currency": "USD"}}, "costs", "no price for niclosamide_dose, oxfendazole"),
        ({"costs": COSTS | {"latrine": "dear"}}, "costs.latrine", "must be a number"),
        ({"costs": COSTS | {"discount_rate": 3}}, "costs.discount_rate", "write 0.03"),
        ({"costs": COSTS | {"currency": "$"}, "burden": "tanzania"}, "burden", "one currency"),
        ({"burden": "lost.toml"}, "burden", "lost.toml"),
        ({"epilepsy_rate": -1}, "epilepsy_rate", "between 0 and"),
    ],
)
def test_an_error_names_its_field(place, study, wrong, field, message):
    own = {"simulate": {}, "sweep": {"vary": {"participation": [0.5]}}, "plan": {"space": SPACE}}
    with pytest.raises(ca.InputError, match=message) as caught:
        getattr(ca, study)(place, scenarios=BOTH, **own[study] | wrong)
    assert caught.value.field == field


@pytest.mark.parametrize("outcomes", [None, ["taeniasis"]])
def test_what_a_function_uses_needs_a_price(village, outcomes):
    costs = {"currency": "USD", "household_visit": 1}
    with pytest.raises(ca.InputError, match="no price for niclosamide_dose"):
        ca.simulate(village, twice, costs=costs, outcomes=outcomes, runs=1, weeks=4, burn_in=0)


def test_a_sign_is_the_burden_files_currency_if_it_can_be_no_other(village):
    options = OPTIONS | {"runs": 2, "costs": COSTS | {"currency": "US$"}}
    assert "epilepsy_net_cost" in ca.simulate(village, ["none", BOTH], **options).summary()
