"""One chart as a file."""

from xml.etree.ElementTree import Element, tostring

from cystiagent.report.charts import look
from cystiagent.report.charts.chart import Chart
from cystiagent.report.svg.axes import draw_axes
from cystiagent.report.svg.marks import draw_mark, draw_markers, draw_stroke
from cystiagent.report.svg.shapes import WIDTH, add

_FONTS = "'DejaVu Sans', Verdana, Arial, sans-serif"  # matplotlib's, and its likes
_KEY_WIDTH = 24


def as_svg(chart: Chart) -> bytes:
    height = chart.full_height * look.INCH
    box = {"viewBox": f"0 0 {WIDTH:g} {height:g}", "width": f"{WIDTH:g}pt"}
    image = Element("svg", box, height=f"{height:g}pt", xmlns="http://www.w3.org/2000/svg")
    add(image, "rect", width=WIDTH, height=height, fill=look.WHITE)
    page = add(image, "g", font_family=_FONTS, font_size=look.TEXT_SIZE, text_anchor="middle")
    top, bottom = 16.0, chart.height * look.INCH
    for row in look.title_lines(chart.title):
        add(page, "text", row, x=WIDTH / 2, y=top, font_size=look.TITLE_SIZE, font_weight="bold")
        top += 1.2 * look.TITLE_SIZE
    x, y = draw_axes(page, chart, top, bottom)
    add(add(page, "clipPath", id="plot"), "rect", x=x.start, y=top, width=x.length, height=y.length)
    for mark in chart.marks:
        draw_mark(page, mark, x, y)
    _draw_legend(page, chart, bottom)
    return bytes(tostring(image, "utf-8"))


def _draw_legend(page: Element, chart: Chart, top: float) -> None:
    rows, columns = chart.legend_shape
    widest = max((look.text_width(text, look.SMALL_SIZE) for _, text in chart.legend), default=0)
    column_width = min(_KEY_WIDTH + widest + 14, WIDTH / columns - 4)
    words = {"font_size": look.SMALL_SIZE, "text_anchor": "start"}
    for place, (line, label) in enumerate(chart.legend):
        column, row = divmod(place, rows)
        x = WIDTH / 2 + (column - columns / 2) * column_width
        y = top + row * look.LEGEND_ROW * look.INCH + 3
        draw_stroke(page, line, [x, x + _KEY_WIDTH], [y, y])
        draw_markers(page, line, [x + _KEY_WIDTH / 2], [y])
        add(page, "text", label, x=x + _KEY_WIDTH + 4, y=y + 3, **words)
