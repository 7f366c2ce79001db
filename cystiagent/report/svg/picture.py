"""One chart as a file."""

from xml.etree.ElementTree import Element, tostring

from cystiagent.report import charts
from cystiagent.report.lines import Lines
from cystiagent.report.maps import HouseholdMap
from cystiagent.report.page import Chart
from cystiagent.report.svg.axes import UNDER_AXES
from cystiagent.report.svg.household_map import draw_map
from cystiagent.report.svg.line_chart import draw_lines
from cystiagent.report.svg.shapes import INCH, WIDTH, add

_FONTS = "'DejaVu Sans', Verdana, Arial, sans-serif"  # matplotlib's, and its likes
_MOST_POINTS = 3_000  # in a line; matplotlib thins out longer ones


def plain_svg(chart: Chart) -> bytes | None:
    """None for a chart that needs matplotlib."""
    drawn, height = chart.draw, chart.height * INCH
    box = {"viewBox": f"0 0 {WIDTH:g} {height:g}", "width": f"{WIDTH:g}pt"}
    image = Element("svg", box, height=f"{height:g}pt", xmlns="http://www.w3.org/2000/svg")
    add(image, "rect", width=WIDTH, height=height, fill="#fff")
    page = add(image, "g", font_family=_FONTS, font_size=charts.TEXT_SIZE, text_anchor="middle")
    top = 16.0
    for row in charts.title_lines(chart.title):
        add(page, "text", row, x=WIDTH / 2, y=top, font_size=charts.TITLE_SIZE, font_weight="bold")
        top += 1.2 * charts.TITLE_SIZE
    if isinstance(drawn, Lines) and all(len(one.x) <= _MOST_POINTS for one in drawn.lines):
        draw_lines(page, drawn, top, height)
    elif isinstance(drawn, HouseholdMap) and not drawn.crowded:
        draw_map(page, drawn, top, height - UNDER_AXES)
    else:
        return None
    return bytes(tostring(image, "utf-8"))
