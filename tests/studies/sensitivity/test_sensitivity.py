import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cystiagent as ca
from cystiagent.stats import indices
from cystiagent.stats.intervals import Z_95


def assert_near(table, expected):
    """Within 3.5 of the standard errors that the intervals imply, which are not wide."""
    errors = (table["high"] - table["low"]) / (2 * Z_95)
    assert (errors < 0.02).all()
    assert ((table["estimate"] - expected).abs() <= 3.5 * errors + 1e-12).all(), table


def test_prcc_of_a_monotone_function_of_normal_inputs():
    scores = stats.norm.ppf(indices.latin_hypercube(20_000, 4, seed=1))
    slopes = np.array([2, -1, 0, 1])  # the last input is unobserved noise
    inputs = pd.DataFrame(np.exp(scores[:, :3]), columns=list("abc"))
    table = indices.partial_correlations(inputs, pd.DataFrame({"y": (scores @ slopes) ** 3}))
    spearman = 6 / np.pi * np.arcsin(slopes[:3] / np.linalg.norm(slopes) / 2)
    assert_near(table, spearman / np.sqrt(1 - (spearman**2).sum() + spearman**2))


def test_prcc_is_the_correlation_of_rank_residuals_with_its_p_value():
    generator = np.random.default_rng(1)
    inputs = pd.DataFrame(generator.random((40, 3)).cumsum(axis=1), columns=list("abc"))
    output = (inputs["a"] + generator.normal(size=40)).round()  # with ties
    others = np.column_stack([np.ones(40), inputs[["b", "c"]].rank()])
    residuals = [
        one - others @ np.linalg.lstsq(others, one)[0]
        for one in (inputs["a"].rank(), output.rank())
    ]
    rho = stats.pearsonr(*residuals).statistic
    row = indices.partial_correlations(inputs, pd.DataFrame({"y": output})).iloc[0]
    assert row["estimate"] == pytest.approx(rho)
    assert row["p_value"] == pytest.approx(
        2 * stats.t.sf(abs(rho) * np.sqrt(36 / (1 - rho**2)), 36)
    )


@pytest.mark.parametrize("noise", [0, 3])
def test_sobol_indices_of_the_ishigami_function(noise):
    x, y, z, _ = np.pi * (
        2 * indices.sobol_points(indices.sobol_base(2**15, 4, seed=1)) - 1
    ).transpose(2, 0, 1)
    values = np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
    values += np.random.default_rng(1).normal(0, noise, values.shape)
    of_x, of_y, of_xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    parts = np.array([of_x, of_x + of_xz, of_y, of_y, 0, of_xz, 0, 0, noise**2])
    table = indices.sobol_indices("f", ["x", "y", "z", "idle"], values)
    assert_near(table, parts / (of_x + of_y + of_xz + noise**2))


def test_the_summaries_are_the_papers():
    analysis = ca.sensitivity(samples=30, weeks=104)
    sample = analysis.samples().iloc[7]
    values = analysis.settings["parameters"] | sample.iloc[:-2].to_dict()
    results = ca.simulate("example", "none", runs=8, weeks=104, burn_in=0, parameters=values)
    run, (people, pigs) = results.to_frame().query("run == 7"), results.population().iloc[7]
    assert sample["taeniasis_incidence"] == pytest.approx(
        100 * run["new_taeniasis"].sum() / (2 * people)
    )
    infected = run["pig_cysticercosis"].iloc[0] * pigs + run["new_pig_infections"].sum()
    assert sample["pig_incidence"] == pytest.approx(infected / (pigs + run["pigs_born"].sum()))


def test_the_calibrated_model_has_the_signs_of_the_paper():
    table = ca.sensitivity("medium-density", samples=8000).indices()
    assert table["parameter"].nunique() == 21
    for _, rows in table.set_index("parameter").groupby("outcome"):
        assert (rows.loc[["tn_lifespan", "home_range"], "low"] > 0).all()
        assert (
            rows.loc[["latrine_use", "pigs_exported", "pigs_sold", "corral_always"], "high"] < 0
        ).all()


def test_with_a_scenario_the_outcome_is_its_effect():
    options = {"samples": 60, "weeks": 60, "burn_in": 20}
    idle = ca.Scenario("idle", [ca.Intervention([ca.TreatPeople(participation=0)])])
    nothing = ca.sensitivity(scenario=idle, **options)
    assert nothing.indices()["estimate"].isna().all()
    assert "same in every run" in nothing.notes[-1]
    base, fall, share = (
        ca.sensitivity(**more, **options).samples()["pig_incidence"]
        for more in (
            {},
            {"scenario": "mass-treatment"},
            {"scenario": "mass-treatment", "relative": True},
        )
    )
    assert fall.mean() > 0
    assert (share * base).to_numpy() == pytest.approx(fall.to_numpy())


@pytest.mark.parametrize(("method", "rows"), [("prcc", 2 * 31), ("sobol", 2 * (2 * 31 + 1))])
def test_the_command(cli, method, rows):
    options = (
        f"--method {method} --model crude --samples 60 --weeks 50 --range home-range=5:9 --set "
        "pl2h=0.1"
    )
    printed = json.loads(cli("sensitivity", *options.split(), "--out", "out", "--json").out)
    table = pd.read_csv("out/indices.csv")
    assert list(table) == ["outcome", "parameter", "index", "estimate", "low", "high", "p_value"]
    assert len(table) == len(printed["indices"]) == rows
    assert ca.load_results("out").samples()["home_range"].between(5, 9).all()
    assert "crude model" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--samples 5", "between 25 and"),
        ("--model crud", "Did you mean 'crude'"),
        ("--relative", "needs a scenario"),
    ],
)
def test_a_mistake_is_named(cli, options, message):
    assert message in cli("sensitivity", *options.split(), status=2).err
