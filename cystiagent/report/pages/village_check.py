"""The report of `village check`."""

from typing import Any

from cystiagent.report.maps import draw_map
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.studies.village_check import VillageCheck


def village_page(check: VillageCheck) -> Page:
    facts, households = check.facts(), check.households()

    def draw(axes: Any) -> None:
        draw_map(axes, households, households["neighbours"], "Neighbours within 100 m")

    return Page(
        f"The census of {village_title(check.villages[0])}",
        [
            f"{facts['households']:,} households were read, and no fault was found that would stop "
            f"a run. A household has on average {facts['neighbours']:.1f} neighbours within 100 m.",
            "Check that the map looks like the village, and that each column means what it was "
            "taken for.",
        ],
        [
            Section(
                "Map", [Charts([Chart("map", "Households", draw, 3.9)], "A dot is a household.")]
            ),
            Section("What was read", [Table(check.overview())]),
            run_it_again(check),
        ],
    )
