"""Writing a page as one HTML file that needs no network."""

import base64
import functools
from itertools import chain
from pathlib import Path

import jinja2

from cystiagent.checks.names import known_name
from cystiagent.locale.language import current, tr
from cystiagent.report.charts.chart import Chart
from cystiagent.report.page import Page
from cystiagent.report.svg.picture import as_svg
from cystiagent.storage.folder import write_files
from cystiagent.storage.ledger import REPORT, RESULTS
from cystiagent.version import __version__


def write_page(page: Page, folder: Path, figures: str | None = None) -> Path:
    file_type = figures and known_name(figures, ("png", "svg"), "figure type")
    # First, so that the warnings of any new runs point at the caller, and not at the template.
    charts = list(chain.from_iterable(page.chart_groups()))
    template, lang = _templates().get_template("page.html"), current().code.replace("_", "-")
    files = {REPORT: template.render(page=page, version=__version__, lang=lang).encode()}
    if file_type:
        for chart in charts:
            files[f"figures/{chart.name}.{file_type}"] = _image(chart, file_type)
    return write_files(folder, files, RESULTS, overwrite=True) / REPORT


def _image(chart: Chart, file_type: str) -> bytes:
    if file_type == "svg":
        return as_svg(chart)
    from cystiagent.report.figures import as_png  # slow to import

    return as_png(chart)


def _image_source(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(_image(chart, "svg")).decode()


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("cystiagent.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters["image_source"] = _image_source
    templates.globals["tr"] = tr
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates
