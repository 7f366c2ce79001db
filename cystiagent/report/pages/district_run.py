"""The report of `district run`."""

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent
from cystiagent.report.page import Page, Section, Table
from cystiagent.report.pages.district_parts import (
    BRACKETS,
    at_usual_share,
    courses,
    district_map,
    district_title,
    effect_cells,
    first_rows,
    links,
    map_section,
)
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.simulation import DistrictResults

_MOST_MAPS = 6


def scenario_cells(results: DistrictResults) -> pd.DataFrame:
    rows = at_usual_share(results).to_dict("records")
    return pd.DataFrame({"Scenario": row["scenario"], **effect_cells(row)} for row in rows)


def finding(results: DistrictResults) -> list[str]:
    none, *others = at_usual_share(results).to_dict("records")
    weeks = results.settings["weeks"]
    return [
        f"With no intervention, {percent(none['taeniasis_end'])} of the district's people carry a "
        f"tapeworm in week {weeks}, and {percent(none['pig_cysticercosis_end'])} of its pigs have "
        "cysts. These figures are means over runs. A carrier-year is one person with a tapeworm "
        "for one year.",
        *(
            f"Under {row['scenario']} they are {percent(row['taeniasis_end'])} and "
            f"{percent(row['pig_cysticercosis_end'])}. By then it has averted "
            f"{number(row['carrier_years_averted'])} carrier-years, which is "
            f"{whole_percent(row['carrier_years_averted_share'])} of them."
            for row in others
        ),
    ]


def run_page(results: DistrictResults) -> Page:
    table = results.by_village()
    names = list(table["scenario"].unique())
    table = table[table["scenario"] != "none"].sort_values(
        "carrier_years_averted", ascending=False, kind="stable"
    )
    averted = 100 * table.set_index(["scenario", "village"])["carrier_years_averted_share"]
    maps = [
        district_map(results, f"map-{place}", name, averted[name], "Carrier-years averted, %")
        for place, name in enumerate(names[1 : _MOST_MAPS + 1], start=1)
    ]
    cells = pd.DataFrame(
        {"Village": row["village"], "Scenario": row["scenario"], **effect_cells(row)}
        for row in table.to_dict("records")
    )
    compared = [
        map_section(maps),
        Section("The villages, by what is averted in them", [first_rows(cells, BRACKETS)]),
        links(results),
    ]
    return Page(
        f"Scenarios in {district_title(results)}",
        finding(results),
        [
            Section("The scenarios", [Table(scenario_cells(results), BRACKETS)]),
            *(compared if maps else ()),
            *courses(results, [village.name for village in results.villages], names),
            run_it_again(results),
        ],
        results.notes,
    )
