import json
from pathlib import Path
from xml.etree.ElementTree import fromstring, parse

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

import cystiagent as ca
from cystiagent.studies.netlogo.equivalence import gap_estimate, verdict
from tests.agreement import SMALL_BUT_ENDEMIC, Case, reference_counts, village_of

# Frequent infection abroad keeps runs alike, so that few of them give a narrow interval.
BUSY = SMALL_BUT_ENDEMIC | {"travel_incidence": 0.05, "traveler_prop": 1, "tn_lifespan": 0.5}
CASE = Case(BUSY, weeks=40, burn_in=20)


@pytest.fixture(scope="module")
def table():
    """Runs of the reference implementation, under names and units that a modeller might use."""
    counts = reference_counts(CASE, range(80))
    runs, steps = np.indices(counts["taeniasis"].shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "[run number]": runs + 1,
            **{name.replace("_", "-"): value for name, value in BUSY.items()},
            "random-seed": runs,
            "[step]": steps + CASE.burn_in,
            "taeniasis": (counts["taeniasis"] / counts["people"][:, None]).ravel(),
            "pig-light-%": (100 * counts["pig_light"] / counts["pigs"][:, None]).ravel(),
            "count shedders": counts["shedders"].ravel(),
            "<b>timer</b>": 0.5,
        }
    )


@pytest.fixture
def compare(tmp_path):
    def run(table, **options):
        table.to_csv(tmp_path / "x.csv", index=False)
        return ca.compare_netlogo(tmp_path / "x.csv", village_of(CASE), **options)

    return run


def test_the_reference_is_equivalent(table, compare, tmp_path):
    compared = compare(table)
    assert compared.verdicts()["verdict"].tolist() == ["equivalent"] * 3
    assert compared.unused()["column"].tolist() == ["random-seed", "<b>timer</b>"]
    assert "tuning values pl2h, light_all, heavy_all" in compared.notes[0]
    page = ca.write_report(compared, tmp_path).read_text(encoding="utf-8")
    assert "&lt;b&gt;timer" in page
    assert "<b>timer" not in page


def test_a_hidden_change_is_different_in_its_own_setting(table, compare):
    false = table.assign(**{"travel-incidence": 0.02, "[run number]": table["[run number]"] + 100})
    verdicts = compare(pd.concat([table, false])).verdicts().query("outcome == 'taeniasis'")
    assert verdicts["verdict"].tolist() == ["equivalent", "different"]


def test_names_units_and_timing_can_be_given(table, compare):
    changed = table.rename(columns={"tn-lifespan": "life", "taeniasis": "worms"})
    changed = changed.assign(life=26, **{"[step]": table["[step]"] - 20})
    compared = compare(
        changed,
        variables={"tn_lifespan": "life"},
        reporters={"taeniasis": "worms"},
        units={"tn-lifespan": "weeks"},
        burn_in=20,
        week_zero=0,
    )
    pd.testing.assert_frame_equal(compared.verdicts(), compare(table).verdicts())


def test_final_values(table, compare, tmp_path):
    compared = compare(table[table["[step]"] == 60])
    assert "different" not in compared.verdicts()["verdict"].tolist()
    ca.write_report(compared, tmp_path, figures="svg")
    assert "At step 60" in next(tmp_path.rglob("*.svg")).read_text(encoding="utf-8")


def test_few_or_unfinished_runs_decide_nothing(table, compare):
    for kept in (table["[run number]"] <= 5, (table["[run number]"] > 9) | (table["[step]"] < 30)):
        assert set(compare(table[kept]).verdicts()["verdict"]) == {"undecided"}


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"taeniasis": 3}, {}, "--unit taeniasis=percent or --unit taeniasis=count"),
        ({"taeniasis": 0.9}, {}, "--unit taeniasis=share or --unit taeniasis=percent"),
        ({"taeniasis": 3.5}, {"units": {"taeniasis": "share"}}, "cannot be a share"),
        ({"taeniasis": "1-May"}, {}, "holds '1-May'"),
        ({"traveler-prop": 42}, {}, "--unit traveler_prop=percent"),
        ({}, {"scenario": "mass-treatment"}, "--burn-in"),
        ({"<b>timer</b>": 3}, {"reporters": {"pigs_born": "<b>timer</b>"}}, "running total"),
        ({}, {"burn_in": 500}, "end at step 60"),
    ],
)
def test_doubt_is_an_error(table, compare, change, options, message):
    with pytest.raises(ca.InputError, match=message):
        compare(table.assign(**change), **options)


def test_the_interval_is_welchs_and_holds_its_level():
    generator, tries = np.random.default_rng(1), 2_000
    samples = [(generator.normal(1, 2, 30), generator.normal(0, 1, 200)) for _ in range(tries)]
    welch = ttest_ind(*samples[0], equal_var=False).confidence_interval(0.9)
    assert gap_estimate(*samples[0])[1:] == pytest.approx(tuple(welch))
    # The true gap is on the margin, where either decision is an error.
    said = pd.Series(verdict(gap_estimate(*pair), 1) for pair in samples).value_counts() / tries
    assert said.drop("undecided").max() < 0.05 + 4 * np.sqrt(0.05 * 0.95 / tries)


def test_an_export_says_where_it_is_from_and_reads_back(cli, tmp_path):
    results = ca.simulate(scenarios=["none", "mass-treatment"], runs=12, weeks=5, burn_in=7)
    cli("netlogo", "export", results.save(tmp_path / "run"), "--out", "e")
    path = tmp_path / "e" / "table.csv"
    assert "not NetLogo" in path.read_text(encoding="utf-8").splitlines()[0]
    assert set(pd.read_csv(path, skiprows=6)["simulator"]) == {"cystiagent"}
    frame, expected = ca.read_netlogo(path), results.to_frame()
    assert frame["taeniasis-share"].tolist() == expected["taeniasis"].tolist()
    assert frame["step"].tolist() == (expected["week"] + 7).tolist()
    with pytest.raises(ca.InputError, match="exists"):
        ca.export_netlogo(results, path)

    pd.read_csv(path, skiprows=6).loc[:, :"taeniasis-share"].to_csv("cut.csv", index=False)
    command = "netlogo", "compare", "cut.csv", "--runs", 50, "--out", "c", "--json"
    first = json.loads(cli(*command, "--workers", 1).out)
    assert len(first["verdicts"]) == 2
    assert "exported by cystiagent" in first["notes"][0]
    assert json.loads(cli(*command, "--resume").out) == first
    assert "margin" in cli(*command, "--resume", "--margin", "5%", status=2).err


def test_the_experiment(cli):
    reporter = "taeniasis=count people with [worms > 0]"
    cli("netlogo", "experiment", "--vary", "home_range=30:60", "--reporter", reporter, "--out", "x")
    (experiment,) = parse("x/experiment.xml").getroot()
    assert [one.tag for one in experiment][:4] == ["setup", "go", "timeLimit", "metric"]
    assert experiment.find("timeLimit").get("steps") == "800"
    assert experiment.findtext("metric") == "count people with [worms > 0]"
    values = {one.get("variable"): [value.get("value") for value in one] for one in experiment}
    assert values["home-range"] == ["30", "60"]
    assert len(values["pl2h"]) == 1


def test_the_experiment_for_netlogo_7(cli):
    cli("netlogo", "experiment", "--netlogo-version", 7, "--vary", "home_range=30:60", "--out", "x")
    assert "DOCTYPE" not in Path("x/experiment.xml").read_text(encoding="utf-8")
    (new,) = parse("x/experiment.xml").getroot()
    (old,) = fromstring(ca.netlogo_experiment(vary={"home_range": [30, 60]}))
    assert new.attrib == old.attrib | {"sequentialRunOrder": "true", "timeLimit": "800"}
    assert [one.tag for one in new] == ["setup", "go", "metrics", "constants"]
    inside = [one for group in new[2:] for one in group.iter() if one is not group]
    assert [(one.tag, one.attrib, (one.text or "").strip()) for one in inside] == [
        (one.tag, one.attrib, (one.text or "").strip()) for part in old[3:] for one in part.iter()
    ]
    assert "between 6 and 7" in cli("netlogo", "experiment", "--netlogo-version", 5, status=2).err
