"""The report of `district run`."""

from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent
from cystiagent.locale.language import tr
from cystiagent.report.page import Page, Section, Table
from cystiagent.report.pages.district.parts import (
    at_usual_share,
    brackets,
    courses,
    district_map,
    district_title,
    effect_cells,
    first_rows,
    links,
    map_section,
    shown_names,
)
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.simulation import DistrictResults

_MOST_MAPS = 6


def scenario_cells(results: DistrictResults) -> pd.DataFrame:
    rows, shown = at_usual_share(results).to_dict("records"), shown_names(results)
    return pd.DataFrame(
        {tr("Scenario"): shown[row["scenario"]], **effect_cells(row)} for row in rows
    )


def finding(results: DistrictResults) -> list[str]:
    none, *others = at_usual_share(results).to_dict("records")
    weeks, names = results._settings.weeks, shown_names(results)
    return [
        tr(
            "With no intervention, {taeniasis_end} of the district's people carry a tapeworm in "
            "week {weeks}, and {pig_cysticercosis_end} of its pigs have cysts. These figures are "
            "means over runs. A carrier-year is one person with a tapeworm for one year.",
            taeniasis_end=percent(none["taeniasis_end"]),
            weeks=weeks,
            pig_cysticercosis_end=percent(none["pig_cysticercosis_end"]),
        ),
        *(
            tr(
                "Under {name} they are {taeniasis_end} and {pig_cysticercosis_end}. By then it "
                "has averted {carrier_years_averted} carrier-years, which is "
                "{carrier_years_averted_share} of them.",
                name=names[row["scenario"]],
                taeniasis_end=percent(row["taeniasis_end"]),
                pig_cysticercosis_end=percent(row["pig_cysticercosis_end"]),
                carrier_years_averted=number(row["carrier_years_averted"]),
                carrier_years_averted_share=whole_percent(row["carrier_years_averted_share"]),
            )
            for row in others
        ),
    ]


def run_page(results: DistrictResults) -> Page:
    table, shown = results.by_village(), shown_names(results)
    names = list(table["scenario"].unique())
    table = table[table["scenario"] != "none"].sort_values(
        "carrier_years_averted", ascending=False, kind="stable"
    )
    averted = 100 * table.set_index(["scenario", "village"])["carrier_years_averted_share"]
    maps = [
        district_map(
            results, f"map-{place}", shown[name], averted[name], tr("Carrier-years averted, %")
        )
        for place, name in enumerate(names[1 : _MOST_MAPS + 1], start=1)
    ]
    cells = pd.DataFrame(
        {tr("Village"): row["village"], tr("Scenario"): shown[row["scenario"]], **effect_cells(row)}
        for row in table.to_dict("records")
    )
    compared = [
        map_section(maps),
        Section(tr("The villages, by what is averted in them"), [first_rows(cells, brackets())]),
        links(results),
    ]
    over_time = courses(results, [village.name for village in results.villages], names)
    whole: Any = over_time[0].blocks[0]
    return Page(
        tr("Scenarios in {district}", district=district_title(results)),
        finding(results),
        [
            Section(tr("The scenarios"), [Table(scenario_cells(results), brackets())]),
            *(compared if maps else ()),
            *over_time,
            run_it_again(results),
        ],
        results.notes,
        main_charts=whole.panels,
    )
