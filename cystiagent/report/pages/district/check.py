"""The report of `district check`."""

from functools import partial

import numpy as np

from cystiagent.formats.wording import number
from cystiagent.locale.language import tr
from cystiagent.report.district_map import draw_district
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again
from cystiagent.report.words import observed_words
from cystiagent.studies.district.check import DistrictCheck, overview


def district_page(check: DistrictCheck) -> Page:
    district, facts, table = check.district, check.facts(), check.to_frame()
    surveyed = np.where(table["surveys"] > 0, tr("surveyed"), tr("not surveyed"))
    draw = partial(
        draw_district, district.centres, table["households"], district.names, surveyed, ""
    )
    villages = number(len(district))
    caption = tr("A circle is a village, and its area shows the number of households.")
    return Page(
        tr("The villages of {name}", name=district.name),
        [
            tr(
                "{villages} villages with {households:,} households were read, and no fault was "
                "found that would stop a run. There are survey results for {surveyed:,} of them.",
                villages=villages,
                households=facts["households"],
                surveyed=facts["surveyed"],
            ),
            tr("Check that the map looks like the district, and that each row is right."),
        ],
        [
            Section(tr("Map"), [Charts([Chart("map", tr("Villages"), draw, 3.9)], caption)]),
            Section(tr("What was read"), [Table(overview(check, observed_words))]),
            run_it_again(check),
        ],
        check.notes,
    )
