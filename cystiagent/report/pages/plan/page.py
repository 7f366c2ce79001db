"""The report of `plan`."""

import shlex
from functools import partial

import pandas as pd

from cystiagent.formats.wording import number, percent, with_interval
from cystiagent.locale.language import mark, tr
from cystiagent.locale.recall import recall
from cystiagent.model.goals import AVERTED
from cystiagent.model.scenario.actions import Action, FromBiology
from cystiagent.report.charts import BLUE, VERMILION
from cystiagent.report.page import Block, Bullets, Chart, Charts, Code, Page, Section, Table
from cystiagent.report.pages.plan import charts as plan_charts
from cystiagent.report.pages.plan import tables as plan_tables
from cystiagent.report.pages.plan.finding import finding
from cystiagent.report.pages.plan.tables import brackets, described, first_round_note, marked
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.report.words import ACTIONS, n_weeks
from cystiagent.studies.planning.economics import METHODS
from cystiagent.studies.planning.families import SETTLING_WEEKS
from cystiagent.studies.planning.result import Plan

_ASSUMED = {
    "participation": mark("participation {value:g}"),
    "doses": mark("doses {value:g}"),
    "sensitivity": mark("sensitivity {value:g}"),
    "efficacy": mark("efficacy {value:g}"),
}


def plan_page(plan: Plan) -> Page:
    settings, table, rows = plan._settings, plan.strategies(), plan_tables.shortlist(plan)
    finalists = table["finalist"].sum()
    file = shlex.quote(f"finalists/{plan.recommendation()}.toml")
    charts, effects = _frontier(plan, rows)
    return Page(
        tr("Which strategy for {village}?", village=village_title(plan.villages[0])),
        finding(plan),
        [
            *_year_by_year(plan),
            *_robustness(plan),
            Section(tr("The other strategies worth considering"), [charts, effects]),
            Section(
                tr("What comes after each, and what it takes"),
                [
                    Table(
                        plan_tables.aftermath_cells(plan, rows),
                        tr(
                            "A rebound is a return to half the usual number of carriers. Its time "
                            "is the median, from the end of the programme, and 0 if carriers were "
                            "not below half then. Brackets hold 95% confidence intervals."
                        )
                        + first_round_note(rows),
                    ),
                    Table(
                        plan_tables.tie_cells(rows),
                        tr("Scenario files, and strategies whose effects cannot be told apart"),
                        folded=True,
                    ),
                ],
            ),
            *_economics(plan, table),
            Section(tr("Assumptions"), [Bullets(_assumptions(plan))]),
            run_it_again(
                plan,
                tr(
                    "Each strategy was run up to {runs:,} times, and the {finalists} finalists "
                    "{final_runs:,} times more on fresh seeds, from which their figures come. To "
                    "follow the recommendation week by week, give this command in the folder of "
                    "this report:",
                    runs=settings.runs,
                    finalists=finalists,
                    final_runs=settings.final_runs,
                ),
                Code(f"cystiagent run --from . --scenario {file} --weeks {settings.weeks}"),
                parameter_block(plan, settings.parameters),
            ),
        ],
        plan.notes,
        main_charts=charts.panels,
        main_tables=[effects],
    )


def _year_by_year(plan: Plan) -> list[Section]:
    if plan.yearly().empty or plan.recommendation() == "none":
        return []
    panels = [
        Chart(f"course-{column}", title, plan_charts.course(plan, column, colour), 2.9)
        for column, title, colour in (
            ("taeniasis", tr("People with a tapeworm"), BLUE),
            ("pig_cysticercosis", tr("Pigs with cysts"), VERMILION),
        )
    ]
    purchases = plan_tables.purchase_cells(plan)
    blocks: list[Block] = [
        Table(purchases, tr("What to buy in each year, as means rounded up."))
    ] * (not purchases.empty)
    blocks += [
        Charts(panels, tr("Means over runs.")),
        Table(
            plan_tables.yearly_cells(plan),
            tr("The figures for each year, with cases of epilepsy"),
            folded=True,
        ),
    ]
    return [Section(tr("The recommendation, year by year"), blocks)]


def _robustness(plan: Plan) -> list[Section]:
    if plan.robustness().empty:
        return []
    caption = tr(
        "Each row changes one assumption, and makes the choice again. For the other biology, the "
        "model is fitted to the prevalences that the village has here. That row and the one on "
        "participation rest on a quarter of the runs."
    )
    return [
        Section(tr("How sure is the choice?"), [Table(plan_tables.robustness_cells(plan), caption)])
    ]


def _frontier(plan: Plan, rows: pd.DataFrame) -> tuple[Charts, Table]:
    effect = plan._settings.goal.effect
    words = tr(AVERTED[effect])
    panels = [
        Chart(name, title, plan_charts.frontier(plan, rows, column, label), 4.4)
        for name, title, column, label in (
            ("frontier", tr("Effect against effort"), f"{effect}_averted", words),
            ("elimination", tr("No transmission at the end"), "eliminated_end", tr("Chance")),
        )
    ]
    return (
        Charts(
            panels,
            tr(
                "Each mark is a strategy, and the numbers are those of the table. The line joins "
                "the frontier: no other strategy, nor a mix of two, does more for the same "
                "effort. Faint marks come from fewer runs, and solid ones from the final runs."
            ),
        ),
        Table(
            plan_tables.effect_cells(plan, rows),
            brackets()
            + " "
            + tr(
                "Each run is compared with the same run without intervention, over {weeks}.",
                weeks=n_weeks(plan._settings.weeks),
            )
            + first_round_note(rows),
        ),
    )


def _assumptions(plan: Plan) -> list[str]:
    settings = plan._settings
    assumed = sorted(
        {
            _assumed(action, one.radius is not None)
            for scenario in plan.finalists().values()
            for one in scenario.interventions
            for action in one.actions
            if action.asks
        }
    )
    effort = tr("Effort is money at your unit costs, as it is spent and with no discounting.")
    if not settings.currency:
        effort = tr(
            "Effort counts {unit}, each as one, although they differ in cost. Give unit costs "
            "under [costs] to weigh them.",
            unit=plan_tables.effort_unit(plan),
        )
    lines = [
        effort,
        tr(
            "A programme's end is taken as {settling_weeks} weeks after its last round.",
            settling_weeks=SETTLING_WEEKS,
        ),
    ]
    if rate := settings.epilepsy:
        cases, source = number(rate.rate, 2), recall("source", rate.source)
        lines.append(
            tr(
                "Neurocysticercosis gives {cases} new cases of epilepsy a year in 1,000 people in "
                "this village now ({source}). Seizures start about 3.5 years after infection.",
                cases=cases,
                source=source,
            )
            if rate.local
            else tr(
                "Neurocysticercosis gives {cases} new cases of epilepsy a year in 1,000 people at "
                "northern Peru's exposure to eggs ({source}). Seizures start about 3.5 years "
                "after infection.",
                cases=cases,
                source=source,
            )
        )
    lines.append(tr("Effects are smaller when the same people refuse in every round."))
    return [*lines, *assumed]


def _assumed(action: Action, in_rings: bool) -> str:
    what = tr(ACTIONS[action.kind])
    values = ", ".join(
        tr(_ASSUMED[key], value=value)
        for key, value in action.settings().items()
        if key in _ASSUMED and not isinstance(value, FromBiology)
    )
    return (
        tr("In rings, {what}: {values}.", what=what, values=values)
        if in_rings
        else tr("In the whole village, {what}: {values}.", what=what, values=values)
    )


def _economics(plan: Plan, table: pd.DataFrame) -> list[Section]:
    settings = plan._settings
    burden, method = settings.burden, settings.burden_method
    if burden is None:
        return []
    prefix, money = METHODS[method], burden.currency
    ratio, net = f"{prefix}extra_cost_per_extra_daly", f"{prefix}net_cost"
    priced, rows = ratio in table, plan_tables.shortlist(plan)
    if priced:
        listed = table[ratio].notna() | (table.index == table[net].idxmin()) | table["recommended"]
        rows = table[listed].sort_values(net)
    cells = pd.DataFrame(
        {
            tr("Strategy"): marked(described(row["description"]), row),
            tr("DALYs averted"): with_interval(row, f"{prefix}dalys_averted"),
            tr("Losses averted ({money})", money=money): with_interval(
                row, f"{prefix}losses_averted"
            ),
        }
        | (
            {
                tr("Net cost ({money})", money=money): with_interval(row, net),
                tr("Extra cost for each extra DALY"): number(row[ratio]),
            }
            if priced
            else {}
        )
        for row in rows.to_dict("records")
    )
    source = tr(
        "{name} (with costs by the {preset!r} preset)",
        name=burden.name,
        preset=burden.settings["preset"],
    )
    people = tr(
        "Each case of epilepsy that is averted brings the DALYs and costs of a case in {source}.",
        source=source,
    )
    if method == "shedding":
        people = tr(
            "The village model has no human cysticercosis. Without intervention the village is "
            "taken to bear the same burden for each person as {source}, whatever its own "
            "prevalence. That understates the gains where infection is commoner than there, and "
            "overstates them where it is rarer. The burden falls, with no delay, in proportion to "
            "the weeks in which carriers shed.",
            source=source,
        )
    caption = tr("Give unit costs under [costs] for the cost per DALY.")
    if priced:
        caption = tr(
            "Net cost is the programme's cost less the losses averted, so a negative one is a "
            "saving. The last column compares a strategy with the one above that has a figure. It "
            "is empty where others give better value for money."
        )
    blocks: list[Block] = [
        people
        + " "
        + tr(
            "Pig losses are proportional to heavily infected pigs slaughtered. DALYs and money "
            "are discounted by {discount_rate} a year.",
            discount_rate=percent(settings.space["discount_rate"]),
        ),
        Table(
            cells,
            tr("Means, with 95% uncertainty intervals of the mean.")
            + " "
            + caption
            + first_round_note(rows),
        ),
    ]
    if priced:
        draw = partial(plan_charts.draw_acceptability, plan, money)
        blocks.append(
            Charts(
                [Chart("acceptability", tr("Acceptability curves"), draw, 4.8)],
                tr(
                    "The share of runs in which a finalist is the best value for money, for those "
                    "that most often are. Runs differ by chance, by calibration draw and by "
                    "burden draw."
                ),
            )
        )
    return [Section(tr("Health and money"), blocks)]
