"""Pictures are read back as a reader would: by the numbers on their axes."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from cystiagent.report.lines import Line, Lines, weekly_prevalence
from cystiagent.report.maps import HouseholdMap
from cystiagent.report.overlay import overlay
from cystiagent.report.page import Chart
from cystiagent.report.svg.picture import plain_svg
from cystiagent.report.svg.ticks import ticks

WEEKS = np.arange(0, 301, 20)
SHARES = 0.02 + 0.01 * np.sin(WEEKS)


def picture(draw, title="A title"):
    return ElementTree.fromstring(plain_svg(Chart("a", title, draw, 3.9)))


def value(text):
    return float(text.rstrip("%").replace("\N{MINUS SIGN}", "-")) / (100 if "%" in text else 1)


def reader(image, axis, anchor):
    """From places in the picture to values, by the numbers that have this anchor."""
    numbers = [
        (float(one.get(axis)) - 3.6 * (axis == "y"), value(one.text))
        for one in image.iterfind(".//{*}text")
        if one.get("text-anchor") == anchor and re.fullmatch(r"\W?[\d.]+%?", one.text or "")
    ]
    return np.polynomial.Polynomial.fit(*zip(*numbers, strict=True), 1)


def points(image, **looks):
    (path,) = (one for one in image.iterfind(".//{*}path") if looks.items() <= one.attrib.items())
    x, y = np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", path.get("d")), float).T
    return reader(image, "x", None)(x), reader(image, "y", "end")(y)


def test_lines_bands_and_markers_lie_where_the_axes_say():
    line = Line(WEEKS, SHARES, "red", interval=(SHARES / 2, SHARES + 0.005))
    seen = Line([120, 999], [0.013, 0.01], "blue", width=0, marker="D")
    image = picture(weekly_prevalence([line, seen], 0.04, 300, []))
    x, y = points(image, stroke="red")
    assert x == pytest.approx(WEEKS, abs=0.05)
    assert y == pytest.approx(SHARES, abs=1e-5)
    edges = [*SHARES / 2, *(SHARES + 0.005)[::-1]]
    assert points(image, fill="red")[1] == pytest.approx(edges, abs=1e-5)
    centre = np.mean(points(image, fill="blue"), axis=1)  # the other is beyond the last week
    assert centre == pytest.approx([120, 0.013], rel=0.001)


def test_a_missing_value_leaves_a_gap():
    line = Line([1, 2, 3, 4, 5], [1, 2, np.nan, 2, 1], "red", marker="o")
    image = picture(Lines([line], "", "", (0, 3), percent=False))
    path = image.find(".//{*}path[@stroke='red']").get("d")
    assert re.sub("[^A-Z]", "", path) == "MLML"
    assert len(image.findall(".//{*}circle")) == 4


def test_a_map_has_true_places_and_the_colours_of_matplotlib():
    generator = np.random.default_rng(1)
    census = pd.DataFrame(generator.uniform(0, (900, 300), (30, 2)), columns=["x", "y"])
    drawn = HouseholdMap.of(census, [np.nan, *generator.uniform(5, 9, 29)], "Rate")
    image, axes = picture(drawn), Figure().add_subplot()
    dots = image.findall(".//{*}circle")
    east, north = reader(image, "x", None), reader(image, "y", "end")
    assert east([float(dot.get("cx")) for dot in dots]) == pytest.approx(drawn.x, abs=0.2)
    assert north([float(dot.get("cy")) for dot in dots]) == pytest.approx(drawn.y, abs=0.2)
    assert east(1) - east(0) == pytest.approx(north(0) - north(1), rel=0.001)
    drawn(axes)
    theirs = axes.collections[0].to_rgba(drawn.values[1:])[:, :3]
    assert dots[0].get("fill") == "none"
    assert [to_rgb(dot.get("fill")) for dot in dots[1:]] == pytest.approx(theirs, abs=0.01)
    bar = image.find(".//{*}rect[@fill='url(#shades)']")
    ends = float(bar.get("y")) + np.array([float(bar.get("height")), 0])
    assert reader(image, "y", "start")(ends) == pytest.approx(drawn.values[[1, -1]], abs=0.001)


@pytest.mark.parametrize("values", [[np.nan], [0.0], [3.0]])
def test_a_lone_household_has_a_map(values):
    image = picture(HouseholdMap.of(pd.DataFrame({"x": [5.0], "y": [5.0]}), values, ""))
    assert "nan" not in ElementTree.tostring(image, "unicode")
    assert len(image.findall(".//{*}circle")) == 1


def test_a_name_stays_text():
    name = "<script>&$\x07"
    chart = overlay("a", name, {"mine": ([1], [0.0])}, {"mine": name}, x_label="")
    texts = [one.text for one in picture(chart.draw, name).iterfind(".//{*}text")]
    assert [text.strip() for text in texts if text].count("<script>&$") == 2


def test_matplotlib_draws_what_would_be_too_large():
    weeks = np.arange(5_000)
    census = pd.DataFrame({"x": weeks, "y": weeks})
    for draw in (
        Lines([Line(weeks, weeks, "red")], "", "", (0, 1)),
        HouseholdMap.of(census, weeks, ""),
    ):
        assert plain_svg(Chart("a", "A", draw)) is None


@given(st.floats(-10, 10), st.floats(1e-6, 1e6), st.integers(4, 9), st.booleans())
def test_each_tick_says_its_place(start, span, most, percent):
    low, high = start * span, start * span + span
    found = ticks(low, high, most, percent)
    assert 2 <= len(found) <= most + 1
    assert list(map(value, found.values())) == pytest.approx(list(found), abs=1e-6 * span)
    assert low - 1e-6 * span <= min(found) <= max(found) <= high + 1e-6 * span


def test_years_are_whole():
    assert list(ticks(0.95, 2.05, 8, whole=True).values()) == ["1", "2"]
    assert list(ticks(0, 19, 8, whole=True).values()) == ["0", "5", "10", "15"]


def test_a_run_needs_no_matplotlib(tmp_path):
    program = f"""
import sys, cystiagent as ca
ca.write_report(ca.simulate(runs=3, weeks=60, burn_in=5), {str(tmp_path)!r})
sys.exit("matplotlib" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 12
