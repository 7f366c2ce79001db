"""The report of `plan`."""

from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import MISSING, number, percent, with_interval
from cystiagent.report.charts import BLACK, BLUE, COLOURS, GREY, VERMILION, percent_axis
from cystiagent.report.page import Block, Bullets, Chart, Charts, Code, Page, Section, Table
from cystiagent.report.pages.plan_finding import (
    aftermath_cells,
    effect_cells,
    effort_unit,
    finding,
    shortlist,
)
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.studies.planning.goals import EFFECTS
from cystiagent.studies.planning.result import Plan
from cystiagent.studies.planning.space import SETTLING_WEEKS

_MOST_CURVES = 6
_ASSUMED = ("participation", "doses", "sensitivity", "efficacy")


def plan_page(plan: Plan) -> Page:
    settings, table, rows = plan.settings, plan.strategies(), shortlist(plan)
    effect = settings["goal"]["effect"]
    panels = [
        Chart(name, title, partial(_draw_frontier, plan, rows, column, label), 3.8)
        for name, title, column, label in (
            (
                "frontier",
                "Effect against effort",
                f"{effect}_averted",
                f"{EFFECTS[effect].capitalize()} averted",
            ),
            (
                "elimination",
                "Elimination against effort",
                "eliminated_end",
                "Chance at the programme's end",
            ),
        )
    ]
    last = rows["strategy"].iloc[-1] if plan.choice() is None else plan.choice()
    return Page(
        f"Which strategy for {village_title(plan.villages[0])}?",
        finding(plan),
        [
            Section(
                "The strategies worth considering",
                [
                    Charts(
                        panels,
                        "Each mark is a strategy, and the numbers are those of the table. The "
                        "line joins the frontier: no other strategy, nor a mix of two, does more "
                        "for the same effort.",
                    ),
                    Table(
                        effect_cells(plan, rows),
                        "Means over runs, each compared with the same run without intervention. "
                        "Brackets hold 95% confidence intervals of the mean. One village can "
                        "fare much better or worse: strategies.csv has the range of runs.",
                    ),
                ],
            ),
            Section(
                "What comes after, and what it takes",
                [
                    Table(
                        aftermath_cells(plan, rows),
                        "A rebound is a return to half the usual number of carriers. Its time is "
                        "the median, from the end of the programme.",
                    ),
                    Table(
                        _tie_cells(rows),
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
                "fresh seeds, from which their figures come. To follow one week by week, give "
                "its file and the same village and calibration:",
                Code(
                    f"cystiagent run --scenario finalists/{last}.toml --weeks {settings['weeks']} "
                    f"--burn-in {settings['burn_in']}"
                ),
                parameter_block(plan, settings["parameters"]),
            ),
        ],
        plan.notes,
    )


def _assumptions(plan: Plan) -> list[str]:
    assumed = sorted(
        {
            f"{'In rings' if one.radius is not None else 'In the whole village'}, "
            f"{action.kind.replace('_', ' ')}: "
            + ", ".join(
                f"{key} {value:g}" for key, value in action.settings().items() if key in _ASSUMED
            )
            for scenario in plan.finalists().values()
            for one in scenario.interventions
            for action in one.actions
        }
    )
    counted = (
        "Effort counts each dose and each household visit as one. Tests are not counted, which "
        "favours screening and rings. Give unit costs under [costs] to weigh them all."
    )
    return [
        "Effort is money at your unit costs, discounted." if plan.settings["currency"] else counted,
        f"A programme's end is taken as {SETTLING_WEEKS} weeks after its last round.",
        "Against a field trial in Peru, the model overrates mass treatment, and its rings take in "
        "about three times as many people as real ones did. So rings may be better value than they "
        "look here. Effects are also smaller when the same people refuse in every round.",
        *(f"{line}." for line in assumed),
    ]


def _draw_frontier(plan: Plan, rows: pd.DataFrame, column: str, label: str, axes: Any) -> None:
    table = plan.strategies()
    for target, name, colour, marker in (
        ("village", "Whole village", BLUE, "o"),
        ("rings", "Rings", VERMILION, "^"),
    ):
        own = table[table["delivery"] == target]
        axes.plot(
            own["effort"],
            own[column],
            marker,
            color=colour,
            alpha=0.45,
            markersize=4,
            markeredgewidth=0,
            label=name if len(own) else None,
        )
    line = rows[rows["on_frontier"]]
    if column.endswith("_averted"):
        axes.plot(line["effort"], line[column], color=BLACK, linewidth=1)
    else:
        percent_axis(axes.yaxis)
    axes.plot(rows["effort"], rows[column], "o", color=BLACK, markersize=5, fillstyle="none")
    for place, (effort, value) in enumerate(zip(rows["effort"], rows[column], strict=True)):
        axes.annotate(
            str(place), (effort, value), (-3, 4), textcoords="offset points", ha="right", fontsize=8
        )
    if (budget := plan.settings["goal"]["budget"]) is not None:
        axes.axvline(budget, color=GREY, linestyle="--", label="Budget")
    axes.set(xlabel=f"Effort ({effort_unit(plan)})", ylabel=label)
    axes.locator_params(axis="x", nbins=5)
    axes.margins(0.07)
    axes.legend(loc="lower right")


def _tie_cells(rows: pd.DataFrame) -> pd.DataFrame:
    tied = rows["tied_with"].astype(object).fillna(MISSING).str.replace(" ", ", ")
    return pd.DataFrame(
        {
            "No.": rows.index,
            "File in finalists/": rows["strategy"] + ".toml",
            "Cannot be told from": tied,
        }
    )


def _economics(plan: Plan, table: pd.DataFrame) -> list[Block]:
    burden, rate = plan.settings["burden"], plan.settings["space"]["discount_rate"]
    money, priced = burden["currency"], "extra_cost_per_extra_daly" in table
    rows = shortlist(plan)
    if priced:
        rows = table[
            table["extra_cost_per_extra_daly"].notna() | (table.index == table["net_cost"].idxmin())
        ].sort_values("net_cost")
    cells = pd.DataFrame(
        {
            "Strategy": row["description"],
            "DALYs averted": with_interval(row, "dalys_averted"),
            f"Losses averted ({money})": with_interval(row, "losses_averted"),
        }
        | (
            {
                f"Net cost ({money})": with_interval(row, "net_cost"),
                "Extra cost for each extra DALY": number(row["extra_cost_per_extra_daly"]),
            }
            if priced
            else {}
        )
        for row in rows.to_dict("records")
    )
    blocks: list[Block] = [
        "The village model has no human cysticercosis. Without intervention the village is taken "
        f"to bear the same burden for each person as {burden['name']} (with costs by the "
        f"{burden['settings']['preset']!r} preset), whatever its own prevalence. That understates "
        "the gains where infection is commoner than there, and overstates them where it is rarer. "
        "The burden falls, with no delay, in proportion to the weeks in which carriers shed. Pig "
        "losses are proportional to heavily infected pigs slaughtered. DALYs and money are "
        f"discounted by {percent(rate)} a year.",
        Table(
            cells,
            "Brackets hold 95% uncertainty intervals. "
            + (
                "Net cost is the programme's cost less the losses averted. Each row is compared "
                "with the one above; poorer value for money is left out. A negative cost is a "
                "saving."
                if priced
                else "Give unit costs under [costs] for the cost per DALY."
            ),
        ),
    ]
    if priced:
        chart = Chart(
            "acceptability",
            "Acceptability curves",
            partial(_draw_acceptability, plan.tables()["acceptability"], money),
            4.4,
        )
        blocks.append(
            Charts(
                [chart],
                "The share of runs in which a finalist is the best value for money, for those "
                "that most often are. Runs differ by chance, by calibration draw and by burden "
                "draw.",
            )
        )
    return blocks


def _draw_acceptability(curves: pd.DataFrame, money: str, axes: Any) -> None:
    leading = curves.groupby("strategy")["probability"].max().nlargest(_MOST_CURVES).index
    for name, colour, style in zip(leading, COLOURS, ["-", "--", "-."] * 2, strict=False):
        own = curves[curves["strategy"] == name]
        axes.plot(own["value_of_daly"], own["probability"], style, color=colour, label=name)
    axes.set(xlabel=f"Value of one DALY ({money})", ylabel="Chance of being best", ylim=(0, None))
    axes.set_xscale("log")
    axes.xaxis.set(major_formatter=lambda value, _: number(value), minor_formatter=lambda *_: "")
    percent_axis(axes.yaxis)
    axes.legend(loc="upper center", bbox_to_anchor=(0.45, -0.22), ncols=2, fontsize=8)
