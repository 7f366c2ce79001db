"""Draws the README's picture from a default run: `python -m benchmarks.readme_picture`."""

from typing import Any

import cystiagent as ca
from benchmarks.pages import DOCS
from cystiagent.report.charts import BLUE, GREY, VERMILION, band, percent_axis
from cystiagent.report.figures import render
from cystiagent.report.page import Chart

_LINES = {"none": (GREY, ":"), "ring-treatment": (BLUE, "-"), "mass-treatment": (VERMILION, "--")}


def draw(axes: Any) -> None:
    weekly = ca.simulate().weekly().query("outcome == 'pig_cysticercosis'")
    for scenario, (colour, style) in _LINES.items():
        own = weekly[weekly["scenario"] == scenario]
        limits = own["low"], own["high"]
        band(axes, own["week"], own["median"], *limits, colour, linestyle=style, label=scenario)
    axes.set(xlabel="Week", ylabel="Pigs with cysts", xlim=(0, 300), ylim=(0, 0.52))
    percent_axis(axes.yaxis)
    axes.legend(loc="upper center", ncols=3, fontsize=8, columnspacing=1, handlelength=1.6)


if __name__ == "__main__":
    chart = Chart("example", "Two years of treatment, and what follows", draw)
    (DOCS / "example.png").write_bytes(render(chart, "png"))
