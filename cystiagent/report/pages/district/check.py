"""The report of `district check`."""

import numpy as np
import pandas as pd

from cystiagent.formats.wording import number
from cystiagent.locale.language import tr
from cystiagent.report.charts.maps import district_map
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again
from cystiagent.report.words import observed_words
from cystiagent.studies.district.check import DistrictCheck, overview


def district_page(check: DistrictCheck) -> Page:
    district, facts, table = check.district, check.facts(), check.to_frame()
    kinds = [tr("surveyed"), tr("not surveyed")]
    surveyed = pd.Categorical(np.where(table["surveys"] > 0, *kinds), kinds)
    chart = district_map("map", tr("Villages"), district, surveyed)
    caption = tr("A circle is a village, and its area shows the number of households.")
    read = tr(
        "{villages} villages with {households:,} households were read, and no fault was found "
        "that would stop a run. There are survey results for {surveyed:,} of them.",
        villages=number(len(district)),
        households=facts["households"],
        surveyed=facts["surveyed"],
    )
    return Page(
        tr("The villages of {name}", name=district.name),
        [read, tr("Check that the map looks like the district, and that each row is right.")],
        [
            Section(tr("Map"), [Charts([chart], caption)]),
            Section(tr("What was read"), [Table(overview(check, observed_words))]),
            run_it_again(check),
        ],
        check.notes,
    )
