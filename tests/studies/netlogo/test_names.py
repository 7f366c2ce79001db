"""The original model's own names for its variables."""

from xml.etree.ElementTree import fromstring

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.model.parameters import check_parameters
from cystiagent.model.ranges import check_ranges

ORIGINAL = {
    "humans-per-household": 4.5,
    "pigs-per-household": 3,
    "baseline-tn-prev": 0.1,
    "baseline-light-infection": 0.4,
    "baseline-heavy-infection": 0.2,
}


@pytest.fixture
def compare(tmp_path):
    """Compares a file that holds only step 0, when prevalences are still those of setup."""

    def run(columns, **options):
        reporters = dict.fromkeys(("taeniasis-share", "pig-light-share", "pig-heavy-share"), 0.1)
        table = pd.DataFrame({"[run number]": range(1, 13), **columns, "[step]": 0, **reporters})
        table.to_csv(tmp_path / "x.csv", index=False)
        return ca.compare_netlogo(tmp_path / "x.csv", runs=400, **options)

    return run


def test_a_file_sets_both_parameters_and_the_start(compare, tmp_path):
    compared = compare(ORIGINAL)
    assert compared.unused().empty
    assert compared.verdicts()["our_mean"].tolist() == pytest.approx([0.1, 0.4, 0.2], abs=0.01)
    used = compared.settings["parameters"]["all runs"]
    assert (used["humans_per_hh"], used["pigs_per_hh"]) == (4.5, 3)
    assert "pl2h" not in used  # it is still drawn from the village's calibration
    assert "taeniasis at setup" in ca.write_report(compared, tmp_path).read_text(encoding="utf-8")


def test_each_setting_has_its_own_start(compare):
    compared = compare(
        {"worms": [0, 20] * 6},
        variables={"baseline-tn-prev": "worms"},
        units={"baseline-tn-prev": "percent"},
    )
    means = compared.verdicts().query("outcome == 'taeniasis'")["our_mean"]
    assert means.tolist() == pytest.approx([0, 0.2], abs=0.01)


def test_a_doubtful_baseline_is_pointed_out(compare):
    with pytest.raises(ca.InputError, match="--unit baseline_tn_prev=percent"):
        compare({"baseline-tn-prev": 2.9})
    assert "baseline_tn_prev=percent" in " ".join(compare({"baseline-tn-prev": 0.9}).notes)
    with pytest.raises(ca.InputError, match="more than all"):
        compare(ORIGINAL | {"baseline-light-infection": 0.9})


def test_the_two_parameters_are_accepted_wherever_parameters_are(cli, tmp_path):
    (tmp_path / "p.toml").write_text("pigs-per-household = 3")
    words = "--params", "p.toml", "--set", "humans-per-household=4.5", "--runs", 2, "--weeks", 1
    cli("run", "--scenario", "none", *words, "--out", "r")
    used = ca.load_results("r").settings["parameters"]
    assert (used["humans_per_hh"], used["pigs_per_hh"]) == (4.5, 3)
    assert check_ranges({"pigs-per-household": "2:3"}) == {"pigs_per_hh": (2, 3)}
    with pytest.raises(ca.InputError, match="twice"):
        check_parameters({"pigs-per-household": 3, "pigs_per_hh": 2})


def test_a_baseline_is_no_parameter(cli):
    said = cli("run", "--set", "baseline-tn-prev=0.03", status=2).err
    assert "[observed] in village.toml, by the name taeniasis" in " ".join(said.split())


def test_an_experiment_needs_a_value_to_vary():
    with pytest.raises(ca.InputError, match="one or more values"):
        ca.netlogo_experiment(vary={"home_range": []})


def test_an_experiment_can_use_them():
    text = ca.netlogo_experiment(original_names=True, vary={"pigs-per-household": [2, 3]})
    groups = fromstring(text).iter("enumeratedValueSet")
    values = {one.get("variable"): [float(value.get("value")) for value in one] for one in groups}
    assert set(values) >= set(ORIGINAL)
    assert not {"humans-per-hh", "pigs-per-hh"} & set(values)
    assert values["pigs-per-household"] == [2, 3]
    surveyed = ca.load_village("example").observed["taeniasis"].prevalence
    assert values["baseline-tn-prev"] == [surveyed]
