import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cystiagent as ca
from cystiagent.model.scenario.files import ACTIONS
from cystiagent.model.scenario.varying import settings_of, with_settings
from cystiagent.report.pages.run.sweep_words import label

SMALL = {"runs": 20, "weeks": 60, "burn_in": 40}
RINGS = ca.load_scenario("ring-treatment")


def test_each_combination_is_the_simulation_with_those_values(tmp_path):
    vary = {"Home-Range": [30, "90"], "treat_people.participation": ["20%", 0.9]}
    ca.sweep("example", "mass-treatment", vary=vary, out=tmp_path, **SMALL)
    swept = ca.load_results(tmp_path)
    assert swept.varied == {"home_range": [30, 90], "treat_people.participation": [0.2, 0.9]}
    summary = swept.summary()
    assert list(summary)[:3] == [*swept.varied, "scenario"]
    assert (len(summary), len(swept.to_frame())) == (8, 8 * 20)
    rounds = ca.Intervention(
        [ca.TreatPeople(participation=0.2), ca.TreatPigs()], start=1, interval=26, rounds=5
    )
    scenarios = ["none", ca.Scenario("mass-treatment", [rounds])]
    alone = ca.simulate("example", scenarios, parameters={"home_range": 90}, **SMALL)
    assert_frame_equal(summary[4:6][list(alone.summary())].reset_index(drop=True), alone.summary())
    last = alone.outcome("taeniasis", "mass-treatment", weeks=60)
    assert swept.to_frame()["taeniasis_end"][100:120].tolist() == last.tolist()


def test_settings_reach_what_they_name_and_nothing_else():
    values = {"participation": 0.5, "treat_pigs.participation": 0.1, "doses": 1, "radius": 40}
    (one,) = with_settings(RINGS, values | {"start": 5, "rounds": 3, "interval": 10}).interventions
    assert [action.participation for action in one.actions] == [0.5, 0.5, 0.1]
    assert one.actions[1].settings()["efficacy"] == 0.77  # it follows the doses
    assert (one.radius, one.weeks) == (40, (5, 15, 25))
    survey = ca.Intervention([ca.Survey("pig_tongue")], weeks=[0, 9])
    change = ca.Intervention([ca.Change(pork_risk=0.5)], start=3)
    mixed = replace(RINGS, interventions=[survey, change])
    assert with_settings(mixed, {"participation": 0.5, "rounds": 1, "pork_risk": 2}) == mixed
    varied = with_settings(mixed, {"change.pork_risk": "x0.2"}).interventions[1]
    assert varied.actions[0] == ca.Change(pork_risk="x0.2")


def test_the_command_writes_tidy_tables_and_a_plot(cli):
    words = ["--vary", "interval=3 months:26", "--vary", "radius=50:100", "--runs", 5, "--json"]
    printed = json.loads(cli("run", *words, "--out", "swept", "--figures", "svg").out)
    assert any("'mass-treatment' has no radius" in note for note in printed["notes"])
    table = pd.read_csv("swept/summary.csv").query("scenario == 'ring-treatment'")
    assert table[["interval", "radius", "last_round_week"]].to_numpy().tolist() == [
        [13, 50, 79],
        [13, 100, 79],
        [26, 50, 157],
        [26, 100, 157],
    ]
    assert list(pd.read_csv("swept/weekly.csv"))[:4] == ["interval", "radius", "scenario", "week"]
    figure = Path("swept/figures/taeniasis_averted_share-2.svg")
    assert "ring-treatment" in figure.read_text(encoding="utf-8")


def test_the_page_explains_a_setting_and_shows_a_real_survey(cli):
    words = ["--vary", "participation=0.5:0.9", "--survey", "pig_tongue=3/90,week=52", "--runs", 5]
    cli("run", *words, "--out", "swept")
    page = Path("swept/report.html").read_text(encoding="utf-8")
    assert "It applies to: inspect tongues, treat people and treat pigs." in page
    assert page.count('"Observed">3.3%') == 6
    assert "colons" in cli("run", "--vary", "home_range=30,60", status=2).err


def test_every_setting_that_can_be_varied_has_words():
    actions = [kind() for name, kind in ACTIONS.items() if name not in ("survey", "change")]
    parts = [ca.Intervention([action], start=1, interval=2, rounds=2) for action in actions]
    scenario = replace(RINGS, interventions=[*RINGS.interventions, *parts])
    assert all(label(name)[0].isupper() for name in settings_of(scenario))


def test_words_may_be_varied(tmp_path):
    swept = ca.sweep(
        "example", "ring-treatment", vary={"drug": ["niclosamide", "albendazole"]}, **SMALL
    )
    doses = swept.summary().query("scenario != 'none'")["albendazole_doses"]
    assert (doses > 0).tolist() == [False, True]
    assert "drug = albendazole" in ca.write_report(swept, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "at least one name"),
        ({"home_rage": [1]}, "Did you mean 'home_range'"),
        ({"radius": [50]}, "radius is not among the settings.*interval"),
        ({"home_range": "30:60"}, "give a list"),
        ({"home_range": [30, "30.0"]}, "each once"),
        ({"home_range": [30, ""]}, "must be a number"),
        ({"ph2h": [0.1]}, "do not also set it"),
        ({"participation": [0.5, 80]}, "mass-treatment.*For 80 per cent"),
        ({"never_people": [0, 0.5]}, "must not exceed 1"),
        ({"home_range": range(40), "rounds": range(1, 40)}, "1,560 combinations"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(vary, message, tmp_path):
    with pytest.raises(ca.InputError, match=message):
        ca.sweep("example", "mass-treatment", vary=vary, parameters={"ph2h": 0.2}, out=tmp_path)
    assert not any(tmp_path.iterdir())


def test_a_sweep_too_large_for_the_memory_gets_advice_that_applies(cli, monkeypatch):
    monkeypatch.setattr("cystiagent.checks.limits.available_memory", lambda: 1e9)
    printed = cli("run", "--vary", "home_range=30:60", "--runs", 200_000, status=2)
    assert printed.err.endswith("Ask for fewer values, runs or weeks.\n")


def test_a_stepped_sweep_is_exported_and_read_back(cli):
    words = ["--vary", "home_range=[30 30 60]", "--vary", "drug=niclosamide:albendazole"]
    words += ["--vary", "treat_people.participation=0.5", "--scenario", "mass-treatment"]
    cli("run", *words, "--runs", 3, "--weeks", 10, "--burn-in", 20, "--out", "swept")
    cli("netlogo", "export", "swept", "--out", "table")
    assert ',"30",' in Path("table/table.csv").read_text(encoding="utf-8").splitlines()[7]
    table = ca.read_netlogo("table/table.csv")
    swept = ca.load_results("swept")
    runs = swept.to_frame()
    assert table["run"].tolist() == list(range(1, 25))
    assert set(table["step"]) == {30}
    for name in ("scenario", *swept.varied):
        assert name.replace("_", "-") in table.attrs["parameters"]
        assert table[name.replace("_", "-")].tolist() == runs[name].tolist()
    assert table["taeniasis-share"].tolist() == pytest.approx(runs["taeniasis_end"].tolist())
    assert table["eliminated"].tolist() == runs["eliminated_end"].tolist()
    assert table["new-taeniasis-since-week-0"].tolist() == runs["new_taeniasis"].tolist()
    assert table.equals(ca.read_netlogo(ca.export_netlogo(swept, "again.csv")))


def test_an_experiment_for_netlogo_takes_a_range(cli):
    cli("netlogo", "experiment", "--vary", "home_range=[30 15 60]", "--out", "setup")
    setup = ElementTree.parse("setup/experiment.xml")
    values = setup.findall(".//*[@variable='home-range']/value")
    assert [float(value.get("value")) for value in values] == [30, 45, 60]


def test_a_local_rate_of_epilepsy_is_said_to_hide_a_parameters_effect():
    small = {"runs": 2, "weeks": 2, "burn_in": 2, "epilepsy_rate": 0.4}
    for vary, said in (({"home_range": [30, 60]}, True), ({"radius": [50, 100]}, False)):
        notes = ca.sweep("example", "ring-treatment", vary=vary, **small).notes
        assert any("rate of epilepsy holds" in note for note in notes) == said
