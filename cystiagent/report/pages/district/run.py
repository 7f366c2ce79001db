"""The report of `district run`."""

import pandas as pd

from cystiagent.locale.language import mark, tr
from cystiagent.report.page import Page, Section, Table
from cystiagent.report.pages.district import parts
from cystiagent.report.parts import figures
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.results import DistrictResults

_MOST_MAPS = 6
_UNDER = mark(
    "Under {name} they are {taeniasis_end} and {pig_cysticercosis_end}. By then it has averted "
    "{carrier_years_averted} carrier-years, which is {carrier_years_averted_share} of them."
)


def scenario_cells(results: DistrictResults) -> pd.DataFrame:
    rows, shown = parts.at_usual_share(results).to_dict("records"), parts.shown_names(results)
    return pd.DataFrame(
        {tr("Scenario"): shown[row["scenario"]], **parts.effect_cells(row)} for row in rows
    )


def finding(results: DistrictResults) -> list[str]:
    none, *others = parts.at_usual_share(results).to_dict("records")
    weeks, names = results._settings.weeks, parts.shown_names(results)
    untreated = tr(
        "With no intervention, {taeniasis_end} of the district's people carry a tapeworm in week "
        "{weeks}, and {pig_cysticercosis_end} of its pigs have cysts. These figures are means over "
        "runs. A carrier-year is one person with a tapeworm for one year.",
        weeks=weeks,
        **figures(none),
    )
    return [untreated, *(tr(_UNDER, name=names[row["scenario"]], **figures(row)) for row in others)]


def run_page(results: DistrictResults) -> Page:
    table, shown = results.by_village(), parts.shown_names(results)
    names = list(table["scenario"].unique())
    table = table[table["scenario"] != "none"].sort_values(
        "carrier_years_averted", ascending=False, kind="stable"
    )
    averted = 100 * table.set_index(["scenario", "village"])["carrier_years_averted_share"]
    label = tr("Carrier-years averted, %")
    maps = [
        parts.map_of(results, f"map-{place}", shown[name], averted[name], label)
        for place, name in enumerate(names[1 : _MOST_MAPS + 1], start=1)
    ]
    cells = pd.DataFrame(
        {
            tr("Village"): row["village"],
            tr("Scenario"): shown[row["scenario"]],
            **parts.effect_cells(row),
        }
        for row in table.to_dict("records")
    )
    ranked = parts.village_table(cells, parts.brackets())
    villages = Section(tr("The villages, by what is averted in them"), [ranked])
    return Page(
        tr("Scenarios in {district}", district=parts.district_title(results)),
        finding(results),
        [
            Section(tr("The scenarios"), [Table(scenario_cells(results), parts.brackets())]),
            *([parts.map_section(maps), villages, parts.links(results)] if maps else []),
            *parts.courses(results, [village.name for village in results.villages], names),
            run_it_again(results),
        ],
        results.notes,
        main_charts=parts.whole_courses(results),
    )
