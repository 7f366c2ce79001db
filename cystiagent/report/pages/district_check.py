"""The report of `district check`."""

from functools import partial

import numpy as np

from cystiagent.report.district_map import draw_district
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.check import DistrictCheck


def district_page(check: DistrictCheck) -> Page:
    district, facts, table = check.district, check.facts(), check.to_frame()
    surveyed = np.where(table["surveys"] > 0, "surveyed", "not surveyed")
    draw = partial(
        draw_district, district.centres, table["households"], district.names, surveyed, ""
    )
    caption = "A circle is a village, and its area shows the number of households."
    return Page(
        f"The villages of {district.name}",
        [
            f"{len(district):,} villages with {facts['households']:,} households were read, and no "
            f"fault was found that would stop a run. There are survey results for "
            f"{facts['surveyed']:,} of them.",
            "Check that the map looks like the district, and that each row is right.",
        ],
        [
            Section("Map", [Charts([Chart("map", "Villages", draw, 3.9)], caption)]),
            Section("What was read", [Table(check.overview())]),
            run_it_again(check),
        ],
        check.notes,
    )
