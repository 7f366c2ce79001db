"""The report of `plan`."""

import shlex
from functools import partial

import pandas as pd

from cystiagent.formats.wording import capital, number, percent, with_interval
from cystiagent.model.scenario.actions import FromBiology
from cystiagent.report.charts import BLUE, VERMILION
from cystiagent.report.page import Block, Bullets, Chart, Charts, Code, Page, Section, Table
from cystiagent.report.pages import plan_charts, plan_tables
from cystiagent.report.pages.plan_finding import finding
from cystiagent.report.pages.plan_tables import BRACKETS, first_round_note, marked
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.studies.planning.economics import METHODS
from cystiagent.studies.planning.families import SETTLING_WEEKS
from cystiagent.studies.planning.goals import EFFECTS
from cystiagent.studies.planning.result import Plan

_ASSUMED = ("participation", "doses", "sensitivity", "efficacy")


def plan_page(plan: Plan) -> Page:
    settings, table, rows = plan.settings, plan.strategies(), plan_tables.shortlist(plan)
    file = shlex.quote(f"finalists/{plan.recommendation()}.toml")
    return Page(
        f"Which strategy for {village_title(plan.villages[0])}?",
        finding(plan),
        [
            *_year_by_year(plan),
            *_robustness(plan),
            Section("The other strategies worth considering", _frontier(plan, rows)),
            Section(
                "What comes after each, and what it takes",
                [
                    Table(
                        plan_tables.aftermath_cells(plan, rows),
                        "A rebound is a return to half the usual number of carriers. Its time is "
                        "the median, from the end of the programme, and 0 if carriers were not "
                        "below half then. Brackets hold 95% confidence intervals."
                        + first_round_note(rows),
                    ),
                    Table(
                        plan_tables.tie_cells(rows),
                        "Scenario files, and strategies whose effects cannot be told apart",
                        folded=True,
                    ),
                ],
            ),
            *([Section("Health and money", _economics(plan, table))] if settings["burden"] else []),
            Section("Assumptions", [Bullets(_assumptions(plan))]),
            run_it_again(
                plan,
                f"Each strategy was run {settings['runs']:,} times, and the "
                f"{table['finalist'].sum()} finalists {settings['final_runs']:,} times more on "
                "fresh seeds, from which their figures come. To follow the recommendation week by "
                "week, give this command in the folder of this report:",
                Code(f"cystiagent run --from . --scenario {file} --weeks {settings['weeks']}"),
                parameter_block(plan, settings["parameters"]),
            ),
        ],
        plan.notes,
    )


def _year_by_year(plan: Plan) -> list[Section]:
    if plan.yearly().empty or plan.recommendation() == "none":
        return []
    panels = [
        Chart(
            f"course-{column}", title, partial(plan_charts.draw_course, plan, column, colour), 2.7
        )
        for column, title, colour in (
            ("taeniasis", "People with a tapeworm", BLUE),
            ("pig_cysticercosis", "Pigs with cysts", VERMILION),
        )
    ]
    purchases = plan_tables.purchase_cells(plan)
    blocks: list[Block] = [Table(purchases, "What to buy in each year, as means rounded up.")] * (
        not purchases.empty
    )
    blocks += [
        Charts(panels, "Means over runs."),
        Table(
            plan_tables.yearly_cells(plan),
            "The figures for each year, with cases of epilepsy",
            folded=True,
        ),
    ]
    return [Section("The recommendation, year by year", blocks)]


def _robustness(plan: Plan) -> list[Section]:
    if plan.robustness().empty:
        return []
    caption = (
        "Each row changes one assumption, and makes the choice again. For the other biology, the "
        "model is fitted to the prevalences that the village has here. That row and the one on "
        "participation rest on a quarter of the runs."
    )
    return [
        Section("How sure is the choice?", [Table(plan_tables.robustness_cells(plan), caption)])
    ]


def _frontier(plan: Plan, rows: pd.DataFrame) -> list[Block]:
    effect = plan.settings["goal"]["effect"]
    words = f"{capital(EFFECTS[effect])} averted"
    panels = [
        Chart(name, title, partial(plan_charts.draw_frontier, plan, rows, column, label), 4.2)
        for name, title, column, label in (
            ("frontier", "Effect against effort", f"{effect}_averted", words),
            ("elimination", "No transmission at the end", "eliminated_end", "Chance"),
        )
    ]
    return [
        Charts(
            panels,
            "Each mark is a strategy, and the numbers are those of the table. The line joins the "
            "frontier: no other strategy, nor a mix of two, does more for the same effort. Faint "
            "marks come from the first, smaller round of runs, and solid ones from the final runs.",
        ),
        Table(
            plan_tables.effect_cells(plan, rows),
            f"{BRACKETS} Each run is compared with the same run without intervention, over "
            f"{plan.settings['weeks']:,} weeks." + first_round_note(rows),
        ),
    ]


def _assumptions(plan: Plan) -> list[str]:
    settings = plan.settings
    assumed = sorted(
        {
            f"{'In rings' if one.radius is not None else 'In the whole village'}, "
            f"{action.kind.replace('_', ' ')}: "
            + ", ".join(
                f"{key} {value:g}"
                for key, value in action.settings().items()
                if key in _ASSUMED and not isinstance(value, FromBiology)
            )
            for scenario in plan.finalists().values()
            for one in scenario.interventions
            for action in one.actions
            if action.asks
        }
    )
    effort = "Effort is money at your unit costs, as it is spent and with no discounting."
    if not settings["currency"]:
        effort = (
            f"Effort counts {plan_tables.effort_unit(plan)}, each as one, although they differ in "
            "cost. Give unit costs under [costs] to weigh them."
        )
    lines = [effort, f"A programme's end is taken as {SETTLING_WEEKS} weeks after its last round."]
    if rate := settings.get("epilepsy"):
        where = "in this village now" if rate["local"] else "at northern Peru's exposure to eggs"
        lines.append(
            f"Neurocysticercosis gives {number(rate['rate'], 2)} new cases of epilepsy a year in "
            f"1,000 people {where} ({rate['source']}). Seizures start about 3.5 years after "
            "infection."
        )
    lines.append("Effects are smaller when the same people refuse in every round.")
    return [*lines, *(f"{line}." for line in assumed)]


def _economics(plan: Plan, table: pd.DataFrame) -> list[Block]:
    settings = plan.settings
    burden, method = settings["burden"], settings.get("burden_method", "shedding")
    prefix, money = METHODS[method], burden["currency"]
    ratio, net = f"{prefix}extra_cost_per_extra_daly", f"{prefix}net_cost"
    priced, rows = ratio in table, plan_tables.shortlist(plan)
    if priced:
        listed = table[ratio].notna() | (table.index == table[net].idxmin()) | table["recommended"]
        rows = table[listed].sort_values(net)
    cells = pd.DataFrame(
        {
            "Strategy": marked(row["description"], row),
            "DALYs averted": with_interval(row, f"{prefix}dalys_averted"),
            f"Losses averted ({money})": with_interval(row, f"{prefix}losses_averted"),
        }
        | (
            {
                f"Net cost ({money})": with_interval(row, net),
                "Extra cost for each extra DALY": number(row[ratio]),
            }
            if priced
            else {}
        )
        for row in rows.to_dict("records")
    )
    source = f"{burden['name']} (with costs by the {burden['settings']['preset']!r} preset)"
    people = (
        f"Each case of epilepsy that is averted brings the DALYs and costs of a case in {source}."
    )
    if method == "shedding":
        people = (
            "The village model has no human cysticercosis. Without intervention the village is "
            f"taken to bear the same burden for each person as {source}, whatever its own "
            "prevalence. That understates the gains where infection is commoner than there, and "
            "overstates them where it is rarer. The burden falls, with no delay, in proportion to "
            "the weeks in which carriers shed."
        )
    caption = "Give unit costs under [costs] for the cost per DALY."
    if priced:
        caption = (
            "Net cost is the programme's cost less the losses averted, so a negative one is a "
            "saving. The last column compares a strategy with the one above that has a figure. It "
            "is empty where others give better value for money."
        )
    blocks: list[Block] = [
        f"{people} Pig losses are proportional to heavily infected pigs slaughtered. DALYs and "
        f"money are discounted by {percent(settings['space']['discount_rate'])} a year.",
        Table(
            cells,
            f"Means, with 95% uncertainty intervals of the mean. {caption}{first_round_note(rows)}",
        ),
    ]
    if priced:
        draw = partial(plan_charts.draw_acceptability, plan, money)
        blocks.append(
            Charts(
                [Chart("acceptability", "Acceptability curves", draw, 4.8)],
                "The share of runs in which a finalist is the best value for money, for those "
                "that most often are. Runs differ by chance, by calibration draw and by burden "
                "draw.",
            )
        )
    return blocks
