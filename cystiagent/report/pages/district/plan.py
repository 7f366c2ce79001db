"""The report of `district plan`."""

import pandas as pd

from cystiagent.formats.wording import in_words, number, whole_percent, with_interval
from cystiagent.locale.language import tr
from cystiagent.locale.recall import recall
from cystiagent.report.page import Bullets, Page, Section, Table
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
from cystiagent.report.pages.district.plan_finding import finding, programmes
from cystiagent.report.pages.plan.tables import amount, bought, described
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.planning.plan import DistrictPlan
from cystiagent.studies.district.planning.search import PLAN


def village_cells(plan: DistrictPlan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            tr("Rank"): number(row["rank"], 4),
            tr("Village"): row["village"],
            tr("Households"): row["households"],
            tr("Strategy"): described(row["description"]),
            tr("Effort"): amount(row["effort"]),
            tr("Carrier-years averted"): with_interval(row, "carrier_years_averted"),
            tr("Share of them"): whole_percent(row["carrier_years_averted_share"]),
        }
        for row in plan.by_village().to_dict("records")
    )


def plan_page(plan: DistrictPlan) -> Page:
    table, unit = (
        plan.by_village().set_index("village"),
        recall("effort", plan._settings.effort_unit),
    )
    rows = at_usual_share(plan).to_dict("records")
    maps = [
        district_map(
            plan,
            "effort",
            tr("Effort for each household"),
            table["effort"] / table["households"],
            unit,
        ),
        district_map(
            plan,
            "effect",
            tr("Carrier-years averted"),
            100 * table["carrier_years_averted_share"],
            "%",
        ),
    ]
    compared = pd.DataFrame(
        {
            tr("Choice"): shown_names(plan)[row["scenario"]],
            tr("Villages"): row["villages_treated"],
            tr("Effort"): amount(row["effort"]),
            **effect_cells(row),
        }
        for row in rows
    )
    purchases = pd.DataFrame(bought(rows[1]).items(), columns=[tr("What"), tr("Mean, rounded up")])
    given = [f"{in_words(villages)}: {words}" for villages, words in programmes(plan, PLAN)]
    ranked = tr(
        "Ranked by what a village's own effort averts in it. Effort is in {unit}. A village with "
        "no programme gains from its neighbours'.",
        unit=unit,
    )
    judged = tr(
        "All are judged in linked runs whose effects played no part in the choice. The folder "
        "scenarios/ has a file for each, to give to the command district run."
    )
    ranked, judged = f"{ranked} {brackets()}", f"{judged} {brackets()}"
    return Page(
        tr("A plan for {district}", district=district_title(plan)),
        finding(plan),
        [
            Section(tr("What each village gets"), [Bullets(given)]),
            map_section(maps),
            Section(tr("Which villages first"), [first_rows(village_cells(plan), ranked)]),
            *(
                [Section(tr("What to buy, over all years"), [Table(purchases)])]
                if len(purchases)
                else ()
            ),
            Section(tr("Other ways to spend"), [Table(compared, judged)]),
            links(plan),
            *courses(plan, list(table.index), ["none", PLAN]),
            run_it_again(plan),
        ],
        plan.notes,
    )
