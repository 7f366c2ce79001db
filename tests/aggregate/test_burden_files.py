"""Burden files, and the command that reads them."""

import json
import re
import tomllib

import pandas as pd
import pytest
import tomli_w

import cystiagent as ca
from cystiagent.aggregate.burden.distributions import mean_of
from cystiagent.aggregate.burden.inputs import INPUTS, check_inputs
from cystiagent.aggregate.burden.place import EXAMPLE, cautions, load_place

TEXT = EXAMPLE.read_text()


@pytest.mark.parametrize(
    ("name", "text", "mean"),
    [
        ("pp", "12%", 0.12),
        ("pp", "Uniform(5%, 15%)", 0.1),
        ("pp", "uniform(0,05; 0,15)", 0.1),
        ("pp", "uniform(0.2,0.2)", 0.2),
        ("pp", "beta(1, 3)", 0.25),
        ("pig", "triangular(0, 30, 120)", 50),
        ("pig", "gamma(shape=4, rate=0.5)", 8),
    ],
)
def test_distributions(name, text, mean):
    (value,) = check_inputs({name: text}).values()
    assert mean_of(value) == pytest.approx(mean)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "uniform(0.060, 0.174)",
            "uniform(6, 17.4)",
            "pig_cysticercosis: low must be between 0 and 1",
        ),
        ("uniform(0.060, 0.174)", "uniform(0.2, 0.1)", "must rise"),
        ("uniform(0.060, 0.174)", "normal(0.1, 0.1)", "unknown distribution"),
        ("uniform(0.060, 0.174)", "gamma(shape=1, rate=5)", "can give values that are not"),
        ('"uniform(0.060, 0.174)"', "[0.06, 0.174]", "must be a number, or text"),
        ("beta(4, 333)", "beta(4333)", "Write beta(a, b)"),
        ("shape=12.32, rate=", "12.32, ", "Write gamma(shape=..., rate=...)"),
        ("rate=8.04e-5", "scale=8.04e-5", "Write gamma(shape=..., rate=...)"),
        ("uniform(220, 312)", "beta(2, 3)", "is for shares"),
        ("pigs = 1573080", "pigs = nan", "pigs must be between"),
        ("healer_only_share = 0.357", "healer_only_share = 0.99", "add up to 1.062"),
        ('report_currency = "USD"', "", "no exchange_rate applies"),
        ('currency = "TZS"', "", "missing currency"),
        ('currency = "TZS"', "pigs = 5", "Put it under [parameters]"),
        (
            "males = 3637982",
            "males = 12.500",
            "age band 1: males = 12.500 could be read in two ways",
        ),
        ("male_duration = 1.4", "male_duration = 0", "male_duration must be between"),
        ("death_age = 77.5", "death_age = 99", "outside the life table"),
        ('"5-14"', '"0-4"', "given twice"),
        ("[0, 1, 5,", "[0, 5, 1,", "ages must rise"),
        ("[0, 1, 5,", "[0, 5,", "lists of one length"),
    ],
)
def test_impossible_files(tmp_path, old, new, message):
    path = tmp_path / "district.toml"
    path.write_text(TEXT.replace(old, new))
    with pytest.raises(ca.InputError, match=f"district.toml: .*{re.escape(message)}"):
        load_place(path)


@pytest.mark.parametrize("name", [name for name in INPUTS if name != "population"])
def test_nothing_is_inherited(name):
    table = tomllib.loads(TEXT)
    del table["parameters"][name]
    with pytest.raises(ca.InputError, match=f"missing {name}"):
        load_place(table)


def test_a_half_edited_copy_is_pointed_out():
    assert cautions(load_place("tanzania")) == []
    table = tomllib.loads(TEXT) | {"currency": "PEN"}
    scaled, kept = cautions(load_place(table, {"population": 5_000, "pig": 400}))
    assert "scaled to a population of 5,000" in scaled
    assert "exchange_rate" in kept
    assert "pig_price" not in kept


def test_a_district_in_its_own_currency(cli, tmp_path):
    table = tomllib.loads(cli("burden", "--template").out)
    del table["report_currency"], table["parameters"]["exchange_rate"]
    band = table["age_bands"][2] | {"males": 400, "females": 600}
    table |= {"name": "<b>Piura</b>", "currency": "=S/", "preset": "annual", "age_bands": [band]}
    (tmp_path / "piura.toml").write_text(tomli_w.dumps(table))
    changed = ["--set", "prev=1%", "--set", "ncc=0.5", "--set", "pig=uniform(300, 500)"]
    found = json.loads(cli("burden", "piura.toml", *changed, "--draws", 200, "--json").out)
    assert (found["currency"], found["preset"]) == ("=S/", "annual")
    assert found["prevalent_cases"]["mean"] == pytest.approx(5)
    assert found["pig_loss"]["point"] == pytest.approx(1573080 * 0.117 * 0.333 * 0.5 * 400)
    for total in ("daly", "total_cost"):
        assert found[total]["low"] < found[total]["mean"] < found[total]["high"]
    folder = tmp_path / found["folder"]
    assert "<b>Piura" not in (folder / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(folder / "summary.csv")["unit"].iloc[-1] == "'=S/ a year"
    stored = ca.load_results(folder)
    again = ca.burden(stored.settings["input"], draws=200)
    for name, expected in stored.tables().items():
        pd.testing.assert_frame_equal(again.tables()[name], expected)


def test_point_mode_with_no_disease(cli):
    found = json.loads(cli("burden", "--point", "--set", "prev=0", "--set", "pp=0", "--json").out)
    assert (found["daly"]["mean"], found["daly"]["low"]) == (0, None)
    assert found["cost_per_case"]["mean"] is None


@pytest.mark.parametrize(
    "words",
    [["--draws", 5], ["--discount-rate", 3], ["--preset", "x"], ["kenya"], ["--set", "x=1"]],
)
def test_bad_options_leave_nothing_behind(cli, tmp_path, words):
    assert cli("burden", *words, status=2).err.startswith("Error: ")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("pigs = 1573080", "pigs = 45.000"),
        ("males = 3637982", "males = 12.000"),
        ("doctor_fee = 5000", "doctor_fee = 5.000"),
        ("doctor_fee = 5000", 'doctor_fee = "150.000"'),
        ("doctor_fee = 5000", 'doctor_fee = "uniform(100.000, 200.000)"'),
    ],
)
def test_thousands_points_are_refused(tmp_path, old, new):
    (path := tmp_path / "district.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(ca.InputError, match="thousands"):
        load_place(path)


def test_decimal_prices_can_be_read_again():
    once = check_inputs({"sal": "uniform(1.1250, 2.5)", "pig": 1.125, "heal": "0.125"})
    assert check_inputs(once) == once


@pytest.mark.parametrize("rate", ["1.695", "uniform(1.600, 1.790)"])
def test_a_doubtful_exchange_rate_is_pointed_out(cli, rate):
    assert "separates thousands" in cli("burden", "--point", "--set", f"per_usd={rate}").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--discount-rate", 0.3], "between 0 and 0.2"),
        (["--discount-rate", 1], "For 1 per cent"),
        (["--params", EXAMPLE], "Pass it as FILE"),
    ],
)
def test_slips_in_options(cli, words, message):
    assert message in cli("burden", *words, status=2).err
