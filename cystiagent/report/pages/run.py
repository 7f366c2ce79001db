"""The report of `run`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent, with_interval
from cystiagent.model.observed import follow_ups
from cystiagent.model.outcomes import RESOURCES
from cystiagent.model.scenario import Survey
from cystiagent.report.charts import BLACK, BLUE, GREY, VERMILION, band, percent_axis
from cystiagent.report.overlay import overlay
from cystiagent.report.page import Block, Bullets, Chart, Charts, Code, Page, Section, Table
from cystiagent.report.pages.run_epilepsy import epilepsy_finding, epilepsy_sections
from cystiagent.report.pages.run_maps import map_section, replay_section
from cystiagent.report.pages.run_surveys import survey_finding, survey_sections
from cystiagent.report.provenance import biology_of, parameter_block, run_it_again, village_title
from cystiagent.studies.simulation.results import Results

_HOSTS = {"pig_cysticercosis": ("Pig cysticercosis", VERMILION), "taeniasis": ("Taeniasis", BLUE)}
_MOMENTS = {"before": "Before", "last_round": "At the last round", "end": "At the end"}
_AGAIN = """\
keys = ["runs", "weeks", "burn_in", "seed", "parameters", "biology", "as_surveyed"]
options = {key: results.settings[key] for key in keys if key in results.settings}
options |= {"outcomes": results.outcomes, "epilepsy_rate": results.settings.get("epilepsy")}
again = ca.simulate(results.village, results.scenarios, calibration=results, **options)"""
_HEADLINE = {*_HOSTS, "new_taeniasis", "new_pig_infections", "eliminated"}


def run_page(results: Results) -> Page:
    settings, rows = results.settings, results.summary().to_dict("records")
    start = f"after a burn-in of {settings['burn_in']:,}"
    if settings.get("as_surveyed"):
        start = "from the village as it was surveyed"
    design = (
        f"{results.runs:,} runs of {results.weeks:,} weeks {start}, under the "
        f"{biology_of(results)} biology, with seed {settings['seed']}, in a village of "
        f"{len(results.village):,} households."
    )
    complete = set(results.outcomes) >= _HEADLINE
    described = [
        f"{one.name}: {one.description or 'see results.h5'}" for one in results.scenarios.values()
    ]
    return Page(
        f"Tapeworm control in {village_title(results.village)}",
        [
            *(_finding(results, rows) if complete else [design]),
            *epilepsy_finding(results),
            *survey_finding(results),
        ],
        [
            *_overlay_sections(results),
            *([Section("Effect", _effect_tables(rows))] if complete else []),
            *epilepsy_sections(results),
            Section("Each scenario, and the range of single runs", [_prevalence_charts(results)]),
            *survey_sections(results),
            map_section(results),
            replay_section(results),
            Section("Scenarios and resources", [Bullets(described), *_resources(rows)]),
            run_it_again(
                results,
                "Then, to repeat the runs:",
                Code(_AGAIN),
                design,
                parameter_block(results, settings["parameters"]),
            ),
        ],
        results.notes,
    )


def _finding(results: Results, rows: list[Any]) -> list[str]:
    sentences = [
        f"Before any intervention, on average {percent(rows[0]['taeniasis_before'])} of people "
        f"carry a tapeworm and {percent(rows[0]['pig_cysticercosis_before'])} of pigs have cysts. "
        f"These figures and those below are means over {results.runs:,} runs."
    ]
    anyway = "".join(
        f", against {whole_percent(row['eliminated_end'])} without intervention"
        for row in rows
        if row["scenario"] == "none"
    )
    for row in rows:
        if pd.isna(row["last_round_week"]):
            continue
        sentence = (
            f"With {row['scenario']}, taeniasis is {percent(row['taeniasis_last_round'])} at the "
            f"last round (week {row['last_round_week']}) and {percent(row['taeniasis_end'])} in "
            f"week {results.weeks}."
        )
        if pd.notna(row["taeniasis_averted_share"]) and pd.notna(
            row["pig_infections_averted_share"]
        ):
            sentence += (
                f" Over those weeks it averts {whole_percent(row['taeniasis_averted_share'])} of "
                f"new tapeworms and {whole_percent(row['pig_infections_averted_share'])} of pig "
                "infections."
            )
        sentences.append(
            f"{sentence} The village is free of transmission at the end in "
            f"{whole_percent(row['eliminated_end'])} of runs{anyway}."
        )
    return sentences


def _overlay_sections(results: Results) -> list[Section]:
    if len(results.scenarios) == 1:
        return []
    weekly = results.weekly()
    panels = [
        overlay(
            outcome,
            label,
            {
                str(name): (own["week"], own["mean"])
                for name, own in weekly[weekly["outcome"] == outcome].groupby(
                    "scenario", sort=False
                )
            },
            list(results.scenarios),
            partial(_label_overlay, results.weeks),
        )
        for outcome, (label, _) in _HOSTS.items()
        if outcome in results.outcomes
    ]
    caption = "Each line is the mean over runs. The range of single runs is drawn further down."
    return [Section("The scenarios compared", [Charts(panels, caption)])] if panels else []


def _label_overlay(weeks: int, axes: Any) -> None:
    axes.set(xlabel="Week", ylabel="Mean prevalence", xlim=(0, max(1, weeks)))
    axes.set_ylim(0, max(0.001, 1.05 * axes.get_ylim()[1]))
    percent_axis(axes.yaxis)


def _prevalence_charts(results: Results) -> Charts:
    weekly = results.weekly()
    panels = [
        Chart(
            f"{outcome}-scenario-{place}",
            f"{label}: {scenario}",
            partial(
                _draw_prevalence, results, weekly[weekly["outcome"] == outcome], scenario, colour
            ),
            height=2.7,
        )
        for place, scenario in enumerate(results.scenarios, start=1)
        for outcome, (label, colour) in _HOSTS.items()
        if outcome in results.outcomes
    ]
    return Charts(
        panels,
        "The mean over runs (line) and the range of the middle 95% of single runs (band). "
        "Triangles mark the rounds."
        + (" The dashed line is the mean without intervention." * ("none" in results.scenarios))
        + " Diamonds are real surveys."
        * any(
            _is_whole(seen.as_survey(name), outcome)
            for name, seen in follow_ups(results.village.observed).items()
            for outcome in _HOSTS
        ),
    )


def _draw_prevalence(
    results: Results, weekly: pd.DataFrame, scenario: str, colour: str, axes: Any
) -> None:
    own = weekly[weekly["scenario"] == scenario]
    band(axes, own["week"], own["mean"], own["low"], own["high"], colour)
    if scenario != "none":
        baseline = weekly[weekly["scenario"] == "none"]
        axes.plot(baseline["week"], baseline["mean"], "--", color=GREY, linewidth=1)
    real = {
        seen.week: seen.prevalence
        for name, seen in follow_ups(results.village.observed).items()
        if _is_whole(seen.as_survey(name), weekly["outcome"].iloc[0])
    }
    axes.plot(list(real), list(real.values()), "D", color=BLACK, markersize=5)
    top = max(0.01, 1.1 * max([weekly["high"].max(), weekly["mean"].max(), *real.values()]))
    rounds = results.scenarios[scenario].action_weeks()
    axes.plot(rounds, [0.98 * top] * len(rounds), "v", color="black", markersize=4)
    axes.set(xlabel="Week", ylabel="Prevalence", xlim=(0, max(1, results.weeks)), ylim=(0, top))
    percent_axis(axes.yaxis)


def _is_whole(survey: Survey, outcome: str) -> bool:
    """Whether the survey measures the outcome itself, at all ages."""
    return survey.test == outcome and not (survey.min_age or survey.max_age or survey.cohort)


def _effect_tables(rows: list[Any]) -> list[Block]:
    prevalences = [
        {"Scenario": row["scenario"], "Outcome": label}
        | {heading: percent(row[f"{outcome}_{moment}"]) for moment, heading in _MOMENTS.items()}
        for outcome, (label, _) in _HOSTS.items()
        for row in rows
    ]
    return [
        Table(pd.DataFrame(prevalences), "Mean prevalence over runs."),
        Table(
            pd.DataFrame(map(_effect_row, rows)),
            "Infections averted are means over runs, each run compared with the same run without "
            "intervention. Brackets hold the 95% confidence interval of the mean, or of the share "
            "of runs. They narrow with more runs, and are not the range of single runs. "
            "Transmission is eliminated in a week with no tapeworm, no infected pig and no eggs; "
            "travel and imported pigs can bring it back.",
        ),
    ]


def _effect_row(row: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Scenario": row["scenario"],
        "Tapeworms averted": with_interval(row, "taeniasis_averted"),
        "Pig infections averted": with_interval(row, "pig_infections_averted"),
        "Eliminated at some time": with_interval(row, "eliminated_ever", whole_percent),
        "Eliminated at the end": with_interval(row, "eliminated_end", whole_percent),
    }


def used_resources(rows: list[Any]) -> list[str]:
    return [name for name in RESOURCES if any(row.get(name) for row in rows)]


def _resources(rows: list[Any]) -> list[Block]:
    """A row for each resource and a column for each scenario, of those that use any."""
    users = [row for row in rows if used_resources([row])]
    cells = pd.DataFrame(
        [
            [RESOURCES[name], *(number(row[name]) if row[name] else "" for row in users)]
            for name in used_resources(rows)
        ],
        columns=["Resource", *(row["scenario"] for row in users)],
    )
    return [Table(cells, "Totals over all rounds, as means over runs.")] if users else []
