"""What a notebook shows of villages, runs and results."""

import io
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import cystiagent as ca
from cystiagent.report import plots
from cystiagent.report.charts import look
from cystiagent.report.page import Charts
from cystiagent.report.writing import page_of
from cystiagent.storage.kinds import KINDS
from tests.released import STORED, THIRD

NAMES = sorted(path.parent.name for path in THIRD.glob("*/results.h5"))
OLD = sorted(path.parent for path in STORED.glob("format-1/*/results.h5"))
HOSTILE = "<script>$a$\n&" + "x" * 300


@cache
def shown(name):
    if name == "Village":
        return shown("village").villages[0]
    if name == "District":
        return shown("district").district
    if name == "Simulation":
        simulation = ca.Simulation(shown("Village"), "mass-treatment", burn_in=30)
        simulation.step(20)
        return simulation
    return ca.load_results(THIRD / name)


@pytest.mark.parametrize("name", [*NAMES, "Village", "District", "Simulation"])
def test_each_has_a_line_a_table_and_a_figure(name):
    one = shown(name)
    assert repr(one).startswith(f"<{type(one).__name__}")
    assert len(repr(one)) < 100
    assert 2 <= one._repr_html_().count("<tr>") < 70
    figure = one.plot()
    assert isinstance(figure, Figure)
    assert figure.axes[0].has_data()
    for axes in figure.axes:
        if axes.get_legend() and axes.get_title():
            assert (
                not axes.get_legend().get_window_extent().overlaps(axes.title.get_window_extent())
            )


@pytest.mark.parametrize("folder", OLD, ids=lambda folder: folder.name)
def test_results_of_the_first_format_are_shown_too(folder, monkeypatch):
    monkeypatch.setattr(plots, "figure_of", list)
    results = ca.load_results(folder)
    assert "<td>" in results._repr_html_()
    assert results.plot()
    assert results.to_xarray().data_vars


def test_a_users_text_stays_text_and_short():
    village = replace(shown("Village"), name=HOSTILE, notes=(HOSTILE,))
    scenario = ca.Scenario("<script>", [ca.Intervention([ca.TreatPigs()], weeks=range(1, 900))])
    results = ca.simulate(village, ["none", scenario], runs=2, weeks=2, burn_in=2)
    for one in (village, results, ca.check_village(village), scenario, *scenario.interventions):
        assert len(repr(one)) < 145
        assert "\n" not in repr(one)
    for one in (village, results):
        assert "<script" not in one._repr_html_()
        assert "&lt;script&gt;" in one._repr_html_()


def test_a_run_of_few_outcomes_is_shown():
    results = ca.simulate(shown("Village"), "none", runs=2, weeks=2, outcomes=["pig_heavy"])
    assert "pig_heavy" in results._repr_html_()
    assert results.plot().axes[0].get_title() == "New infections in pigs"


def test_a_saved_figure_is_that_of_the_report(tmp_path):
    ca.write_report(shown("village"), tmp_path, figures="png")
    image = io.BytesIO()
    shown("Village").plot().savefig(image, format="png")
    assert image.getvalue() == (tmp_path / "figures/map.png").read_bytes()


@pytest.mark.parametrize("name", ["field-run", "plan"])
def test_every_chart_of_the_page_can_be_named(name, monkeypatch):
    monkeypatch.setattr(plots, "figure_of", lambda drawn: [one.name for one in drawn])
    blocks = (block for section in page_of(shown(name)).sections for block in section.blocks)
    names = [one.name for block in blocks if isinstance(block, Charts) for one in block.panels]
    assert shown(name).plot(names[::-1]) == names[::-1]
    with pytest.raises(ca.InputError, match="unknown chart 'nonsense'") as refusal:
        shown(name).plot("nonsense")
    assert set(str(refusal.value)[:-1].partition("from: ")[2].split(", ")) == set(names)


def test_the_main_charts_of_a_run_need_no_new_runs(monkeypatch):
    monkeypatch.delattr("cystiagent.engine.driver.experiment.Experiment.run")
    figure = shown("run").plot()
    weekly = shown("run").weekly().query("scenario == 'none' and outcome == 'taeniasis'")
    assert figure.get_figwidth() == 2 * look.WIDTH
    assert list(figure.axes[1].lines[0].get_ydata()) == list(weekly["mean"])
    assert "<td>" in shown("run")._repr_html_()


def test_the_dataset_of_runs_is_the_frame():
    frame = shown("run").to_xarray().to_dataframe().reset_index()
    pd.testing.assert_frame_equal(frame, shown("run").to_frame(), check_dtype=False)


@pytest.mark.parametrize("name", [*NAMES, "Simulation"])
def test_a_dataset_holds_every_row_of_its_table(name):
    one = shown(name)
    dataset = one.to_xarray()
    method = "history" if name == "Simulation" else KINDS[one.kind].table
    table = getattr(one, method)()
    table = table.assign(draw=range(len(table))) if "draw" in dataset.dims else table
    keys = [key for key in dataset.dims if key != "statistic"]
    found = dataset.to_dataframe()
    if "statistic" in dataset.dims:
        found = found.rename_axis(columns="outcome").stack(future_stack=True).unstack("statistic")
        keys.append("outcome")
    found = table[keys].merge(found.reset_index(), how="left", validate="one_to_one")
    for column in table.select_dtypes("number"):
        expected = table[column].to_numpy(float, na_value=np.nan)
        np.testing.assert_array_equal(found[column].to_numpy(float), expected, column)


@pytest.mark.parametrize("name", ["run", "district-run"])
def test_a_dataset_too_large_for_memory_is_refused(name, monkeypatch):
    monkeypatch.setattr("cystiagent.checks.limits.available_memory", lambda: 100)
    with pytest.raises(ca.InputError, match="GB of memory"):
        shown(name).to_xarray()


def test_without_xarray_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ca.InputError, match="pip install xarray"):
        shown("run").to_xarray()
