"""Pictures are read back as a reader would: by the numbers on their axes."""

import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import cystiagent as ca
from cystiagent.model.district import District
from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.courses import mean_courses, prevalence_chart
from cystiagent.report.charts.maps import district_map, household_map
from cystiagent.report.charts.marks import Bars, Intervals, Line, Text
from cystiagent.report.charts.rows import row_axis
from cystiagent.report.charts.ticks import ticks
from cystiagent.report.figures import draw
from cystiagent.report.svg.picture import as_svg
from tests.released import SECOND

WEEKS = np.arange(0, 301, 20)
SHARES = 0.02 + 0.01 * np.sin(WEEKS)


def picture(chart):
    return ElementTree.fromstring(as_svg(chart))


def drawn(chart):
    axes = Figure().add_subplot()
    draw(chart, axes)
    return axes


def value(text):
    figure = text.rstrip("%").replace("\N{MINUS SIGN}", "-").replace(",", "")
    return float(figure) / (100 if "%" in text else 1)


def reader(image, axis, anchor):
    """From places in the picture to values, by the numbers that have this anchor."""
    numbers = [
        (float(one.get(axis)) - 3.6 * (axis == "y"), value(one.text))
        for one in image.iterfind(".//{*}text")
        if one.get("text-anchor") == anchor and re.fullmatch(r"\W?[\d.,]+%?", one.text or "")
    ]
    return np.polynomial.Polynomial.fit(*zip(*numbers, strict=True), 1)


def points(image, **looks):
    (path,) = (one for one in image.iterfind(".//{*}path") if looks.items() <= one.attrib.items())
    x, y = np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", path.get("d")), float).T
    return reader(image, "x", None)(x), reader(image, "y", "end")(y)


def test_lines_bands_and_markers_lie_where_the_axes_say():
    line = Line(WEEKS, SHARES, "red", band=(SHARES / 2, SHARES + 0.005))
    seen = Line([120, 999], [0.013, 0.01], "blue", width=0, marker="D")
    image = picture(prevalence_chart("a", "A", [line, seen], [0.04], []))
    x, y = points(image, stroke="red")
    assert x == pytest.approx(WEEKS, abs=0.05)
    assert y == pytest.approx(SHARES, abs=1e-5)
    edges = [*SHARES / 2, *(SHARES + 0.005)[::-1]]
    assert points(image, fill="red")[1] == pytest.approx(edges, abs=1e-5)
    centre = np.mean(points(image, fill="blue"), axis=1)  # the other is beyond the last week
    assert centre == pytest.approx([120, 0.013], rel=0.001)


def test_a_missing_value_leaves_a_gap():
    line = Line([1, 2, 3, 4, 5], [1, 2, np.nan, 2, 1], "red", marker="o")
    image = picture(Chart("a", "A", [line], Axis("", (0, 6)), Axis("", (0, 3))))
    path = image.find(".//{*}path[@stroke='red']").get("d")
    assert re.sub("[^A-Z]", "", path) == "MLML"
    assert len(image.findall(".//{*}circle")) == 4


@pytest.mark.parametrize("sideways", [False, True])
def test_both_renderers_put_bars_and_intervals_in_their_places(sideways):
    bars = Bars([2], [7], 1, ["red"], base=3, sideways=sideways)
    intervals = Intervals([2, 4], [6, 1], [9, 5], "blue", sideways=sideways)
    chart = Chart("a", "A", [bars, intervals], Axis("", (0, 10)), Axis("", (0, 10)))
    order = slice(None, None, -1 if sideways else 1)
    image, axes = picture(chart), drawn(chart)
    corners = np.array([[1.5, 1.5, 2.5, 2.5], [3, 7, 7, 3]])[order]
    ends = np.array([[2, 2, 4, 4], [6, 9, 1, 5]])[order]
    assert np.array(points(image, fill="red")) == pytest.approx(corners, abs=0.01)
    assert np.array(points(image, stroke="blue")) == pytest.approx(ends, abs=0.01)
    assert pytest.approx(corners[:, [0, 2]]) == axes.patches[0].get_bbox().get_points().T
    assert pytest.approx(ends) == np.vstack(axes.collections[0].get_segments()).T


def test_a_logarithmic_axis_marks_round_numbers_at_their_places():
    line = Line([100, 1000], [0, 1], "red", marker="o")
    chart = Chart("a", "A", [line], Axis("", (48, 1450), log=10), Axis("", (0, 1)))
    image = picture(chart)
    places = {text.text: text.get("x") for text in image.iterfind(".//{*}text")}
    first, last = (dot.get("cx") for dot in image.iterfind(".//{*}circle"))
    assert (first, last) == (places["100"], places["1,000"])
    share = (float(places["200"]) - float(first)) / (float(last) - float(first))
    assert share == pytest.approx(np.log10(2), abs=0.001)
    assert drawn(chart).get_xticks().tolist() == [50, 100, 200, 500, 1000]


def test_rows_run_from_the_top_down():
    chart = Chart("a", "A", [], Axis("", (0, 1)), row_axis(["first", "second"]))
    down = {text.text: float(text.get("y", 0)) for text in picture(chart).iterfind(".//{*}text")}
    assert down["first"] < down["second"]
    assert drawn(chart).yaxis_inverted()


def test_a_map_has_true_places_and_the_colours_of_its_bar():
    generator = np.random.default_rng(1)
    census = pd.DataFrame(generator.uniform(0, (900, 300), (30, 2)), columns=["x", "y"])
    census, rates = census - census.min(), np.sort(generator.uniform(5, 9, 29))
    chart = household_map("a", "A", census, [np.nan, *rates], "Rate")
    image = picture(chart)
    dots = image.findall(".//{*}circle")
    east, north = reader(image, "x", None), reader(image, "y", "end")
    assert east([float(dot.get("cx")) for dot in dots]) == pytest.approx(census["x"], abs=0.2)
    assert north([float(dot.get("cy")) for dot in dots]) == pytest.approx(census["y"], abs=0.2)
    assert east(1) - east(0) == pytest.approx(north(0) - north(1), rel=0.001)
    theirs = drawn(chart).figure.axes[1].collections[-1].to_rgba(rates)[:, :3]
    assert dots[0].get("fill") == "none"
    assert [to_rgb(dot.get("fill")) for dot in dots[1:]] == pytest.approx(theirs, abs=0.01)
    bar = image.find(".//{*}rect[@fill='url(#shades)']")
    ends = float(bar.get("y")) + np.array([float(bar.get("height")), 0])
    assert reader(image, "y", "start")(ends) == pytest.approx(rates[[0, -1]], abs=0.001)


@pytest.mark.parametrize("values", [[np.nan], [0.0], [3.0]])
def test_a_lone_household_has_a_map(values):
    image = picture(household_map("a", "A", pd.DataFrame({"x": [5.0], "y": [5.0]}), values, ""))
    assert "nan" not in ElementTree.tostring(image, "unicode")
    assert len(image.findall(".//{*}circle")) == 1


def test_a_name_stays_text():
    name = "<script>&$\x07"
    weekly = pd.DataFrame({"scenario": ["mine"], "week": 1, "mean": 0.0})
    chart = mean_courses("a", name, weekly, {"mine": name})
    texts = [element.text for element in picture(chart).iterfind(".//{*}text")]
    assert [text.strip() for text in texts if text].count("<script>&$") == 2


def test_a_long_line_is_thinned_and_keeps_its_peaks():
    weeks = np.arange(50_000)
    line = Line(weeks, 5 + 3 * (weeks == 777) - 4 * (weeks == 31_234), "red")
    image = picture(Chart("a", "A", [line], Axis("", (0, 50_000)), Axis("", (0, 10))))
    _, y = points(image, stroke="red")
    assert len(y) <= 3_000
    assert (y.min(), y.max()) == pytest.approx((1, 8), abs=0.01)


def test_a_crowded_map_stays_small_and_has_its_highest_dot_on_top():
    places = np.random.default_rng(1).uniform(0, 9_000, (100_000, 2))
    census = pd.DataFrame(places, columns=["x", "y"])
    svg = as_svg(household_map("a", "A", census, np.arange(len(census))[::-1], ""))
    assert len(svg) < 600_000
    assert re.findall(rb'h0" stroke="(#\w+)', svg)[-1] == b"#440154"


@given(st.floats(-10, 10), st.floats(1e-6, 1e6), st.integers(4, 9), st.booleans())
def test_each_tick_says_its_place(start, span, most, percent):
    low, high = start * span, start * span + span
    found = ticks(Axis("", (low, high), percent), most)
    assert 2 <= len(found) <= most + 1
    assert list(map(value, found.values())) == pytest.approx(list(found), abs=1e-6 * span)
    assert low - 1e-6 * span <= min(found) <= max(found) <= high + 1e-6 * span


def test_years_are_whole():
    assert list(ticks(Axis("", (0.95, 2.05), whole=True), 8).values()) == ["1", "2"]
    assert list(ticks(Axis("", (0, 19), whole=True), 8).values()) == ["0", "5", "10", "15"]


def test_no_report_needs_matplotlib(tmp_path):
    program = f"""
import pathlib, sys, cystiagent as ca
for path in pathlib.Path({str(SECOND)!r}).glob("*/results.h5"):
    folder = pathlib.Path({str(tmp_path)!r}, path.parent.name)
    ca.write_report(ca.load_results(path), folder)
sys.exit("matplotlib" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
    for path in SECOND.glob("*/results.h5"):
        assert "<img" in (tmp_path / path.parent.name / "report.html").read_text("utf-8")


def test_an_axis_of_one_value_is_drawn():
    line = Line([0], [0], "red", marker="o")
    image = picture(Chart("a", "A", [line], Axis("", (0, 0)), Axis("", (0, 0))))
    assert "nan" not in ElementTree.tostring(image, "unicode")


def test_the_names_of_close_villages_go_to_opposite_sides():
    villages = tuple(replace(ca.generate_village(5), name=f"Village number {n}") for n in range(3))
    district = District("a", villages, np.array([[0, 0], [1_500, 0], [9_000, 0]]), ())
    marks = district_map("a", "A", district, [1, 2, np.nan]).marks
    assert [mark.rise > 0 for mark in marks if isinstance(mark, Text)] == [True, False, True]
