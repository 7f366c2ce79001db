"""The report of `district plan`."""

from typing import Any

import pandas as pd

from cystiagent.formats.wording import in_words, number, percent, whole_percent, with_interval
from cystiagent.locale.language import tr
from cystiagent.locale.recall import recall
from cystiagent.model.parameters import WEEKS_PER_YEAR
from cystiagent.report.page import Bullets, Page, Section, Table
from cystiagent.report.pages.district_parts import (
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
from cystiagent.report.pages.plan_tables import amount, bought, described
from cystiagent.report.pages.plan_words import programme
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.linked_runs import EXTREMES
from cystiagent.studies.district.planning import DistrictPlan
from cystiagent.studies.district.search import DOUBLE, HALF, PLAN, SINGLE
from cystiagent.studies.planning.goals import EFFECTS

_MOST_NAMED = 5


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


def finding(plan: DistrictPlan) -> list[str]:
    settings, table = plan.settings, plan.by_village()
    rows = {row["scenario"]: row for row in at_usual_share(plan).to_dict("records")}
    own, none, unit = rows[PLAN], rows["none"], recall("effort", settings["effort_unit"])
    budget, treated = amount(settings["budget_used"]), table[table["strategy"] != "none"]
    opening = tr(
        "No programme that helps fits the budget of {budget} {unit}.", budget=budget, unit=unit
    )
    if len(treated):
        villages = len(table)
        first = [str(name) for name in treated["village"].head(_MOST_NAMED)]
        opening = tr(
            "Recommendation: work in {treated:,} of the {villages:,} villages, as the table says. "
            "Effort goes furthest in {first}, in that order. The plan takes {effort} {unit} on "
            "average, of a budget of {budget}.",
            treated=len(treated),
            villages=villages,
            first=in_words(first),
            effort=amount(own["effort"]),
            unit=unit,
            budget=budget,
        )
    if settings["budget"] is None:
        opening += " " + tr(
            "No budget was given, so this one buys about half of the largest effect."
        )
    years, effect = settings["weeks"] // WEEKS_PER_YEAR, f"{settings['effect']}_averted"
    what = tr(EFFECTS[settings["effect"]])

    by_share = plan.summary().set_index(["scenario", "district_share"])[f"{effect}_share"]
    apart, closed = (whole_percent(by_share[PLAN, share]) for share in EXTREMES)

    def averts(name: str) -> str:
        row = rows[name]
        share = whole_percent(row[f"{effect}_share"])
        return tr("{averted} {what} ({share})", averted=number(row[effect]), what=what, share=share)

    single = tr("No one strategy for all villages fits the budget.")
    if len(treated) and (table["strategy"] == table["strategy_for_all"]).all():
        single = tr("All villages get the same programme, since no mix was found that does better.")
    elif rows[SINGLE]["villages_treated"]:
        words = _programmes(plan, SINGLE)[0][1]
        single = tr(
            "The best single strategy for all villages averts {single}, and takes {effort}. It is "
            "this: {words}",
            single=averts(SINGLE),
            effort=amount(rows[SINGLE]["effort"]),
            words=words,
        )
    return [
        opening,
        tr(
            "What it achieves, on average: Over years 1 to {years} it averts {plan}. A "
            "carrier-year is one person with a tapeworm for one year. At the end of year {years}, "
            "{taeniasis_end} of people carry a tapeworm, against {without} without the "
            "plan.",
            years=years,
            plan=averts(PLAN),
            taeniasis_end=percent(own["taeniasis_end"]),
            without=percent(none["taeniasis_end"]),
        ),
        tr(
            "That share rests on how much villages reinfect each other. It would be {apart} if "
            "they did not at all, and {closed} if the district were closed to the outside.",
            apart=apart,
            closed=closed,
        ),
        single,
        tr(
            "Half the budget would avert {half}, and double the budget {double}.",
            half=averts(HALF),
            double=averts(DOUBLE),
        ),
        *_next_survey(table),
    ]


def _next_survey(table: pd.DataFrame) -> list[str]:
    unsurveyed = table[~table["surveyed"]]
    if unsurveyed.empty:
        return []
    best: Any = unsurveyed.sort_values(["value_of_survey", "carriers_sd"]).iloc[-1]
    if best["value_of_survey"] > 0:
        return [
            tr(
                "Of the villages with no fitted survey, survey {village} first. Knowing its "
                "prevalence would improve the plan most.",
                village=best["village"],
            )
        ]
    return [
        tr(
            "At this budget, no survey is likely to change the plan. Of the villages without one, "
            "{village} has the least certain number of carriers.",
            village=best["village"],
        )
    ]


def _programmes(plan: DistrictPlan, name: str) -> list[tuple[list[str], str]]:
    """Each programme in words, after the villages that get it."""
    names = [village.name for village in plan.villages]
    found: dict[str, list[str]] = {}
    for village, scenario in zip(names, plan.scenarios()[name].by_village(names), strict=True):
        found.setdefault(programme(scenario), []).append(village)
    return [(villages, words) for words, villages in found.items()]


def plan_page(plan: DistrictPlan) -> Page:
    table, unit = (
        plan.by_village().set_index("village"),
        recall("effort", plan.settings["effort_unit"]),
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
    programmes = [f"{in_words(villages)}: {words}" for villages, words in _programmes(plan, PLAN)]
    ranked = (
        (
            tr(
                "Ranked by what a village's own effort averts in it. Effort is in {unit}. A "
                "village with no programme gains from its neighbours'.",
                unit=unit,
            )
        )
        + " "
        + brackets()
    )
    judged = (
        (
            tr(
                "All are judged in linked runs that played no part in the choice. The folder "
                "scenarios/ has a file for each, to give to the command district run."
            )
        )
        + " "
        + brackets()
    )
    return Page(
        tr("A plan for {district}", district=district_title(plan)),
        finding(plan),
        [
            Section(tr("What each village gets"), [Bullets(programmes)]),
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
