"""Costs, DALYs and paired differences, in the reports and at the terminal."""

import math
from dataclasses import replace

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.formats.wording import number, percent, with_interval
from cystiagent.model.observed import Observation
from cystiagent.report.page import Code, Table
from cystiagent.report.pages.against import Differences
from cystiagent.report.pages.costs import per_daly, per_daly_finding
from cystiagent.report.parts import amount
from cystiagent.report.writing import page_of
from tests.released import SECOND

NAMES = ["none", "mass-treatment", "ring-treatment"]
PRICES = {"niclosamide_dose": 0.5, "oxfendazole_dose": 1, "tongue_inspection": 0.2}
PRICES |= {"household_visit": 1, "village_round": 60}
COSTS = {"currency": "USD", "discount_rate": 0.1, **PRICES}
SHORT = {"runs": 8, "weeks": 60, "burn_in": 30}
WORTH = {"against": "ring-treatment", "costs": COSTS, "burden": "tanzania"}
GROSS, NET = "epilepsy_gross_cost_per_daly", "epilepsy_net_cost_per_daly"


@pytest.fixture(scope="module")
def district():
    return ca.load_results(SECOND / "district").district


@pytest.fixture(scope="module")
def results():
    return ca.simulate(scenarios=NAMES, **SHORT, **WORTH)


def sections(study):
    return {section.heading: section.blocks for section in page_of(study).sections}


def cells(blocks):
    return [block.cells for block in blocks if isinstance(block, Table)]


def row_of(table, scenario="mass-treatment"):
    return table[table["scenario"] == scenario].iloc[0]


@pytest.mark.parametrize("in_district", [False, True])
def test_the_options_add_to_a_page_and_change_none_of_its_effects(in_district, district, results):
    place = district if in_district else "example"
    study = ca.simulate(place, NAMES, **SHORT, **WORTH) if in_district else results
    plain = ca.simulate(place, NAMES, **SHORT, epilepsy_rate="tanzania")
    before, after = sections(plain), sections(study)
    assert set(after) - set(before) == {"Compared with ring-treatment", "Health and money"}
    same = set(before) - {"Scenarios and resources", "Where infection concentrates"}
    for heading in same - {"One run, week by week"}:
        for old, new in zip(cells(before[heading]), cells(after[heading]), strict=True):
            pd.testing.assert_frame_equal(old, new)
    assert set(page_of(plain).finding[:4]) <= set(page_of(study).finding)

    from_none, paired = row_of(study.summary("none")), row_of(study.summary())
    money, years, _ = cells(after["Health and money"])
    assert money["Cost (USD)"][0] == with_interval(from_none, "cost", amount)
    assert money["Gross cost for each DALY (USD)"][0] == with_interval(from_none, GROSS, amount)
    yearly = study.yearly(whole=True) if in_district else study.yearly()
    assert years["mass-treatment"][0] == amount(row_of(yearly)["cost"])
    (differences,) = cells(after["Compared with ring-treatment"])
    shown = differences.set_index("Difference")["mass-treatment"]
    assert shown["Extra cost (USD)"].startswith(with_interval(paired, "extra_cost", amount))
    assert shown["Extra DALYs averted"].startswith(number(paired["epilepsy_dalys_averted"]))
    assert "Rounds in a village" in cells(after["Scenarios and resources"])[0]["Resource"].values
    assert "Gross cost for each extra DALY" in study._repr_html_()


def test_the_snippet_repeats_the_costs_and_the_comparison(results, tmp_path):
    *_, code = (one for one in sections(results)["How to run it again"] if isinstance(one, Code))
    names = {"ca": ca, "results": ca.load_results(results.save(tmp_path))}
    exec(code.text.replace("BURDEN_FILE", "tanzania"), names)
    pd.testing.assert_frame_equal(names["again"].summary(), results.summary())


def test_a_village_without_none_has_differences_and_costs_but_no_dalys_averted():
    study = ca.simulate(scenarios="mass-treatment", **SHORT, **WORTH)
    assert list(cells(sections(study)["Health and money"])[0]) == ["Scenario", "Cost (USD)"]
    finding = " ".join(page_of(study).finding)
    assert "Compared with ring-treatment" in finding
    assert "DALYs averted" not in finding


def estimated(name, value, low, high):
    return {name: value, f"{name}_low": low, f"{name}_high": high}


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((6100.4, 2500, math.inf), "6,100 (2,500 to no limit)"),
        ((300, -20, 900), "300 (below 0 to 900)"),
        ((-5, -20, 90), "a saving (below 0 to 90)"),
        ((-5, -20, -1), "a saving"),
        ((math.nan,) * 3, "\N{EN DASH}"),
    ],
)
def test_a_cost_for_each_daly_is_told_in_words_where_it_is_no_figure(figures, text):
    assert per_daly(estimated(NET, *figures), NET) == text


def test_a_saving_is_given_in_all():
    row = estimated(GROSS, 500, 200, 900) | estimated(NET, -5, -20, 90)
    said = per_daly_finding(row | estimated("epilepsy_net_cost", -30, -80, 10), "PEN")
    assert said.index("pays 500 (200 to 900) PEN") < said.index("saving of 30 (-10 to 80) PEN")


def test_a_difference_has_its_sign_in_words_and_says_if_it_may_be_none():
    table = pd.DataFrame(
        {"scenario": name}
        | estimated("tapeworms_averted", *effect)
        | estimated("extra_cost", *cost)
        for name, effect, cost in (("a", (-3, -8, 2), (-50, -60, -40)), ("b", (4, 1, 7), (9, 9, 9)))
    )
    differences = Differences(table, {"a": "A", "b": "B", "c": "C"}, "c", "PEN")
    assert differences.finding("tapeworms") == [
        "Compared with C, run by run: A averts 3 (-2 to 8) fewer tapeworms, which may be no "
        "difference, for 50 (40 to 60) PEN less; B averts 4 (1 to 7) more tapeworms, "
        "for 9 PEN more."
    ]
    assert list(differences.shown().cells.iloc[0, 1:]) == ["-3 (-8 to 2) †", "4 (1 to 7)"]


def test_a_district_counts_its_villages_surveys_and_gives_the_last_round(district):
    shares = (0.99, 0.0, 0.0)
    villages = [
        replace(village, observed={"taeniasis": Observation(share, week=30)})
        for village, share in zip(district.villages, shares, strict=True)
    ]
    study = ca.simulate(replace(district, villages=villages), NAMES[:2], **SHORT)
    counts = cells(sections(study)["Surveys"])[0]
    assert list(counts["Above it"]) == [1, 1]
    finding, row = " ".join(page_of(study).finding), row_of(study.summary())
    assert f"With mass-treatment, {counts['Within the range'][1]} of 3 are within" in finding
    assert f"(week 53) taeniasis is {percent(row['taeniasis_last_round'])}" in finding
    assert "the district can expect" in finding


def test_a_districts_sweep_has_a_page_and_is_not_exported(district, tmp_path):
    swept = ca.sweep(district, NAMES, vary={"district_share": [0.2, 0.8]}, **SHORT, **WORTH)
    found = sections(swept)
    (each,) = cells(found["Each combination"])
    assert each["New tapeworms averted"][0] == "0%"  # from none, and not from ring-treatment
    money = cells(found["Health and money"])[0].set_index("Scenario")["Cost (USD)"]
    last = swept.summary().iloc[-1]
    assert money["ring-treatment (district_share = 0.8)"] == with_interval(last, "cost", amount)
    assert "Compared with ring-treatment at the same values" in found
    assert swept.plot().axes[0].has_data()
    assert swept.to_xarray().sizes["district_share"] == 2
    with pytest.raises(ca.InputError, match="results of a district"):
        ca.export_netlogo(swept, tmp_path / "table.csv")


def test_an_old_plan_gives_the_gross_cost_before_the_net():
    plan = ca.load_results(SECOND / "plan")
    row = plan.strategies().query("recommended").iloc[0]
    gross = amount(row["effort"] / row["epilepsy_dalys_averted"])
    (said,) = (one for one in page_of(plan).finding if one.startswith("Value for money"))
    assert said.index(f"pays {gross} USD (the gross cost)") < said.index("net cost")


def test_a_plan_shows_its_effect_and_its_differences(cli):
    inputs = SECOND / "inputs"
    asked = ["plan", inputs, "--space", inputs / "space.toml", "--burden", "tanzania"]
    asked += ["--effect", "tapeworms", "--against", "ring-screening", "--no-checks", "--out", "p"]
    printed = cli(*asked, "--runs=10", "--final-runs=10", "--burn-in=30").out
    plan = ca.load_results("p")
    assert printed.index("Gross cost for each DALY") < printed.index("Net cost for each DALY")
    for row in plan.strategies().query("on_frontier").to_dict("records"):
        assert with_interval(row, "tapeworms_averted") in printed
    none = plan.differences().set_index("strategy").loc["none"]
    assert with_interval(none, "extra_spent", amount) in printed
    assert "Compared with “ring-screening”" in sections(plan)


@pytest.mark.parametrize(("rate", "source"), [(None, "Tanzania, 2012"), (0.7, "your figure")])
def test_from_takes_the_prices_and_only_a_rate_of_the_users_own(rate, source, cli):
    short = {"runs": 2, "weeks": 2, "burn_in": 2}
    ca.simulate(scenarios=NAMES, costs=COSTS, epilepsy_rate=rate, **short).save("first")
    again = ["run", "--from", "first", "--runs=2", "--weeks=2", "--scenario"]
    assert "Cost (USD)" in cli(*again, "mass-treatment", "--burden=tanzania", "--out=a").out
    settings = ca.load_results("a").settings
    assert (settings["discount_rate"], settings["epilepsy"]["source"]) == (0.1, source)
    if rate is None:
        assert "no price for stool_test" in cli(*again, "ring-screening").err


def test_the_scenario_of_against_is_surveyed_too(cli):
    asked = ["--scenario=none", "--against", SECOND / "inputs/scenario.toml", "--out=a"]
    cli("run", *asked, "--survey=pig_tongue,week=2", "--runs=2", "--weeks=2", "--burn-in=2")
    surveys = ca.load_results("a").survey_summary().query("name == 'pig_tongue' and week == 2")
    assert list(surveys["scenario"]) == ["none", "año-1"]
