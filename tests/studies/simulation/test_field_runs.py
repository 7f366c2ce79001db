"""Runs under the field biology without a survey, and surveys in the results of any run."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure

import cystiagent as ca
from cystiagent.model.bundled import bundled_folder
from cystiagent.model.observed import check_observed
from cystiagent.report import figures
from cystiagent.report.pages.run.surveys import survey_finding, survey_sections
from cystiagent.studies.common.regional import REGION, regional_fit
from cystiagent.studies.simulation import counts
from tests.common import HOSTS

PIGLETS = ca.Survey("eitb", name="piglets", min_age=8, max_age=17, cohort=True)
MEASURED = ca.Scenario(
    "measured",
    [
        ca.Intervention([PIGLETS, ca.Survey("taeniasis")], weeks=[0, 17, 34, 99]),
        ca.Intervention([ca.TreatPeople()], start=17),
    ],
)


def test_a_village_without_a_survey_runs_with_the_regional_fit_and_says_so():
    village = replace(ca.generate_village(40), parameters={"latrine_use": 0.9}, biology="field")
    runs = ca.simulate(village, "none", runs=50, weeks=0)
    drawn, region = runs.parameters(), regional_fit().tables["posterior"]
    assert "29 villages of northern Peru" in runs.notes[0]
    assert drawn["ph2h"].isin(region["ph2h"]).all()
    assert drawn["pig_exposure"].nunique() > 20
    assert set(drawn["latrine_use"]) == {0.9}
    assert set(ca.simulate(village, runs=1, biology="paper").parameters()["dilution"]) == {0}


def test_prevalence_hardly_depends_on_the_size_of_the_village():
    small, large = (
        ca.simulate(
            ca.generate_village(size), "none", runs=runs, biology="field", representative=True
        )
        for size, runs in ((30, 1_500), (3_000, 12))
    )
    for name in HOSTS:
        assert small.outcome(name).mean() == pytest.approx(large.outcome(name).mean(), rel=0.2)


def test_surveys_are_the_same_in_memory_on_disk_and_week_by_week(tmp_path, monkeypatch):
    options = {"runs": 5, "weeks": 40, "biology": "field"}
    results = ca.simulate("example", ["none", MEASURED], **options)
    found = results.surveys()
    assert list(found) == ["scenario", "run", "week", "name", "tested", "positive"]
    assert len(found) == 5 * 3 * 2
    people = found.query("name == 'taeniasis' and week == 34")
    shares = (people["positive"] / people["tested"]).tolist()
    assert shares == results.outcome("taeniasis", "measured", weeks=34).tolist()

    ca.simulate("example", ["none", MEASURED], **options, out=tmp_path / "streamed")
    monkeypatch.setattr(counts, "_MOST_BYTES_HELD", 0)
    for folder in (tmp_path / "streamed", results.save(tmp_path / "saved")):
        assert ca.load_results(folder).surveys().equals(found)
    with xarray.open_dataset(tmp_path / "saved/results.h5", engine="h5netcdf") as data:
        assert data["survey_tested"].dims == ("run", "survey")

    stepped = ca.Simulation("example", MEASURED, run=3, biology="field")
    stepped.step(40)
    stepped.apply(ca.Survey("pig_necropsy"))
    own = found.query("run == 3")[["week", "name", "tested", "positive"]].to_numpy().tolist()
    pigs = stepped.pigs()["infection"]
    assert stepped.surveys().to_numpy().tolist() == [
        *own,
        [40, "pig_necropsy", len(pigs), (pigs != "none").sum()],
    ]


def test_a_later_survey_is_forecast_at_its_own_size_and_changes_no_run(tmp_path):
    later = {
        "small": {"test": "pig_necropsy", "share": "1/10", "week": 20},
        "whole": {"test": "pig_cysticercosis", "share": 0.9, "week": 20},
        "late": {"test": "taeniasis", "share": 0, "week": 500},
    }
    plain = ca.load_village("example")
    village = replace(plain, observed=check_observed({**plain.observed, **later}))
    with_them, without = (ca.simulate(one, "none", runs=400, weeks=30) for one in (village, plain))
    assert with_them.to_frame().equals(without.to_frame())
    small, whole = with_them.survey_summary().to_dict("records")
    assert whole["mean"] == pytest.approx(without.outcome("pig_cysticercosis", weeks=20).mean())
    assert small["mean"] == pytest.approx(whole["mean"], abs=4 * np.sqrt(0.25 / 10 / 400))
    assert small["high"] > whole["high"]
    assert any("'late'" in note for note in with_them.notes)
    page = ca.write_report(with_them, tmp_path).read_text(encoding="utf-8")
    assert page.count("is above that range") == page.count("is within that range") == 1


def test_a_real_survey_is_compared_only_with_its_like():
    def run(scenario, *results):
        village = replace(ca.generate_village(20), observed=check_observed({"eitb": list(results)}))
        return ca.simulate(village, scenario, runs=3, weeks=9, biology="field")

    piglets, later = {"share": "4/9", "max_age": 17}, {"share": "2/9", "week": 9}
    planned = ca.Scenario("s", [ca.Intervention([ca.Survey("eitb", max_age=17)], weeks=[0, 9])])
    for unlike in (later, {"share": "4/9"}, piglets | {"specificity": 0.9}):
        with pytest.raises(ca.InputError, match="cannot be compared"):
            run(planned, unlike)
    alike = run(planned, piglets, piglets | later)
    assert alike.survey_summary()["observed"].tolist() == [4 / 9, 2 / 9]
    for results, noted in ((alike, False), (run("none", piglets, later), True)):
        assert any("other ages" in note for note in results.notes) == noted
    (sentence,) = survey_finding(run("none", later | {"min_age": 900}))
    assert "nobody to test" in sentence


def test_the_chart_of_one_survey_shows_only_its_week():
    scenario = ca.Scenario("s", [ca.Intervention([ca.Survey("tongue")], weeks=[52])])
    (section,) = survey_sections(ca.simulate("example", ["none", scenario], runs=3))
    axes = Figure().subplots()
    figures.draw(section.blocks[0].panels[0], axes)
    assert axes.get_xticks().tolist() == [52]


@pytest.mark.parametrize(
    "command",
    [
        "sensitivity --samples 60 --weeks 30",
        "sensitivity --samples 60 --weeks 30 --model crude",
        "ode compare --runs 20 --years 1",
        "plan --space space.toml --runs 10 --final-runs 10",
    ],
)
def test_every_command_of_the_village_model_takes_the_field_biology(command, cli):
    Path("space.toml").write_text('[[family]]\ntarget="rings"\npigs="treat"\ninterval=26\nyears=1')
    cli(*command.split(), "--biology", "field", "--out", "out")
    settings = ca.load_results("out").settings
    assert (settings["biology"], settings["parameters"]["dilution"]) == ("field", 1)


def test_the_field_values_are_listed_and_the_regional_fit_has_a_report(cli):
    rows = json.loads(cli("parameters", "--biology", "field", "--json").out)
    assert {row["name"]: row["value"] for row in rows}["outside_shedders"] == 2
    page = ca.write_report(ca.load_results(bundled_folder("calibration") / REGION), "out")
    assert "Cysticercosis Working Group" in page.read_text(encoding="utf-8")
    assert "only the paper's" in cli("netlogo", "experiment", "--biology", "field", status=2).err
