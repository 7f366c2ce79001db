import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import stats

import cystiagent as ca
from tests.agreement import CASES, village_of


@pytest.fixture(scope="module")
def results():
    return ca.simulate(runs=41, weeks=130, parameters={"home-range": 60})


def test_weekly_table_holds_the_quantiles_of_runs(results):
    tidy = results.to_frame().melt(["scenario", "run", "week"], var_name="outcome")
    runs = tidy.astype({"value": float}).groupby(["scenario", "week", "outcome"])["value"]
    expected = pd.DataFrame(
        {
            "mean": runs.mean(),
            "median": runs.median(),
            "low": runs.quantile(0.025),
            "high": runs.quantile(0.975),
        }
    )
    weekly = results.weekly().set_index(["scenario", "week", "outcome"]).sort_index()
    pd.testing.assert_frame_equal(weekly, expected)


def test_summary_follows_from_the_runs(results):
    frame = results.to_frame()
    none, mass = (frame[frame["scenario"] == name] for name in ("none", "mass-treatment"))
    row = results.summary().set_index("scenario").loc["mass-treatment"]
    means = mass.groupby("week")["taeniasis"].mean()
    moments = ["taeniasis_before", "taeniasis_last_round", "taeniasis_end"]
    assert row[moments].tolist() == pytest.approx(means[[0, 105, 130]].tolist())
    without, treated = (
        one.query("week > 0").groupby("run").sum(numeric_only=True) for one in (none, mass)
    )
    paired = stats.ttest_rel(
        without["new_taeniasis"], treated["new_taeniasis"]
    ).confidence_interval()
    assert [row["taeniasis_averted_low"], row["taeniasis_averted_high"]] == pytest.approx(
        list(paired)
    )
    share = 1 - treated["new_pig_infections"].sum() / without["new_pig_infections"].sum()
    assert row["pig_infections_averted_share"] == pytest.approx(share)
    ever = stats.binomtest(int((treated["eliminated"] > 0).sum()), 41).proportion_ci(
        method="wilson"
    )
    assert [row["eliminated_ever_low"], row["eliminated_ever_high"]] == pytest.approx(list(ever))
    assert row["people_treated"] == treated["people_treated"].mean()


def test_tables_do_not_depend_on_the_size_of_blocks(results, monkeypatch):
    weekly, summary = results.weekly(), results.summary()
    monkeypatch.setattr("cystiagent.studies.common.weekly._CELLS_AT_ONCE", 1000)
    monkeypatch.setattr("cystiagent.studies.simulation.figures._CELLS_AT_ONCE", 1000)
    again = ca.Results(results._record, results._counts)
    assert again.weekly().equals(weekly)
    assert again.summary().equals(summary)


def test_stored_results_open_whole_and_can_be_run_again(tmp_path):
    village = village_of(CASES["census attributes"])
    results = ca.simulate(village, runs=5, weeks=30, burn_in=9, seed=4, parameters={"ph2h": 0.4})
    stored = ca.load_results(results.save(tmp_path))
    assert stored.to_frame().equals(results.to_frame())
    pd.testing.assert_frame_equal(stored.village.to_frame(), village.to_frame())
    options = {
        name: stored.settings[name] for name in ("runs", "weeks", "burn_in", "seed", "parameters")
    }
    again = ca.simulate(stored.village, stored.scenarios.values(), **options)
    assert again.to_frame().equals(results.to_frame())


def test_xarray_sees_named_dimensions(results, tmp_path):
    with xarray.open_dataset(results.save(tmp_path) / "results.h5", engine="h5netcdf") as data:
        share = (data["taeniasis_count"] / data["people"]).sel(scenario="ring-treatment")
        assert share.dims == ("run", "week")
        assert np.array_equal(share, results.outcome("taeniasis", "ring-treatment"))


def test_saving_never_overwrites_unasked(results, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(ca.InputError, match="not empty"):
        results.save(tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "options", [{"runs": 1, "weeks": 0}, {"runs": 2, "outcomes": ["shedders"]}]
)
def test_the_smallest_requests_still_give_a_report(options, tmp_path):
    results = ca.simulate(**options)
    page = ca.write_report(results, results.save(tmp_path)).read_text(encoding="utf-8")
    assert "Tapeworm control in example (synthetic layout)" in page


@pytest.mark.parametrize("outcome", ["pig_seropositive", "shedders", "eliminated", "pigs_treated"])
def test_any_one_outcome_is_enough_for_the_tables(outcome):
    tables = ca.simulate(runs=3, weeks=60, burn_in=5, outcomes=outcome).tables()
    assert (len(tables["summary"]), len(tables["yearly"])) == (3, 6)
    assert outcome in set(tables["weekly"]["outcome"])
