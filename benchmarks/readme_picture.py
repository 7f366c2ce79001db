"""Draws the README's picture from a default run: `python -m benchmarks.readme_picture`."""

import cystiagent as ca
from benchmarks.pages import DOCS
from cystiagent.report.charts.chart import Axis, Chart
from cystiagent.report.charts.look import BLUE, DASHED, DOTTED, GREY, VERMILION
from cystiagent.report.charts.marks import Line
from cystiagent.report.figures import as_png

_LINES = {
    "none": (GREY, DOTTED),
    "ring-treatment": (BLUE, ()),
    "mass-treatment": (VERMILION, DASHED),
}


def chart() -> Chart:
    weekly = ca.simulate().weekly().query("outcome == 'pig_cysticercosis'")
    lines = []
    for name, (colour, dashes) in _LINES.items():
        own = weekly[weekly["scenario"] == name]
        band = own["low"], own["high"]
        lines.append(Line(own["week"], own["median"], colour, dashes=dashes, band=band, label=name))
    x, y = Axis("Week", (0, 300)), Axis("Pigs with cysts", (0, 0.52), percent=True)
    return Chart("example", "Two years of treatment, and what follows", lines, x, y)


if __name__ == "__main__":
    (DOCS / "example.png").write_bytes(as_png(chart()))
