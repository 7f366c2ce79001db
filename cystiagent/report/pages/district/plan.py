"""The report of `district plan`."""

import pandas as pd

from cystiagent.formats.wording import in_words, number, whole_percent, with_interval
from cystiagent.locale.language import tr, translated
from cystiagent.report.page import Bullets, Page, Section, Table
from cystiagent.report.pages.district import parts
from cystiagent.report.pages.district.plan_finding import finding, programmes
from cystiagent.report.pages.plan.tables import amount, bought, described
from cystiagent.report.parts import paragraph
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
    table, names = plan.by_village().set_index("village"), parts.shown_names(plan)
    unit = translated(plan._settings.effort_unit)
    rows = parts.at_usual_share(plan).to_dict("records")
    effort = table["effort"] / table["households"]
    averted = 100 * table["carrier_years_averted_share"]
    maps = [
        parts.map_of(plan, "effort", tr("Effort for each household"), effort, unit),
        parts.map_of(plan, "effect", tr("Carrier-years averted"), averted, "%"),
    ]
    compared = pd.DataFrame(
        {
            tr("Choice"): names[row["scenario"]],
            tr("Villages"): row["villages_treated"],
            tr("Effort"): amount(row["effort"]),
            **parts.effect_cells(row),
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
    villages = parts.village_table(village_cells(plan), paragraph(ranked, parts.brackets()))
    others = Table(compared, paragraph(judged, parts.brackets()))
    shopping = Section(tr("What to buy, over all years"), [Table(purchases)])
    return Page(
        tr("A plan for {district}", district=parts.district_title(plan)),
        finding(plan),
        [
            Section(tr("What each village gets"), [Bullets(given)]),
            parts.map_section(maps),
            Section(tr("Which villages first"), [villages]),
            *([shopping] if len(purchases) else []),
            Section(tr("Other ways to spend"), [others]),
            parts.links(plan),
            *parts.courses(plan, list(table.index), ["none", PLAN]),
            run_it_again(plan),
        ],
        plan.notes,
    )
