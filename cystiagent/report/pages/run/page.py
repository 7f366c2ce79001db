"""The report of `run`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent, with_interval
from cystiagent.locale.language import mark, tr
from cystiagent.model.observed import follow_ups
from cystiagent.model.outcomes import RESOURCES
from cystiagent.model.scenario import Survey
from cystiagent.report.charts import BLACK, BLUE, GREY, VERMILION
from cystiagent.report.lines import DASHED, Line, Lines, weekly_prevalence
from cystiagent.report.overlay import overlay
from cystiagent.report.page import (
    Block,
    Bullets,
    Chart,
    Charts,
    Code,
    Deferred,
    Page,
    Section,
    Table,
)
from cystiagent.report.pages.run.epilepsy import epilepsy_finding, epilepsy_sections
from cystiagent.report.pages.run.maps import infection_maps, replay_blocks
from cystiagent.report.pages.run.surveys import survey_finding, survey_sections
from cystiagent.report.provenance import biology_words, parameter_block, run_it_again, village_title
from cystiagent.report.words import n_households, n_runs, n_weeks, scenario_line, scenario_names
from cystiagent.studies.simulation.results import Results

HOSTS = {
    "pig_cysticercosis": (mark("Pig cysticercosis"), VERMILION),
    "taeniasis": (mark("Taeniasis"), BLUE),
}
_MOMENTS = {
    "before": mark("Before"),
    "last_round": mark("At the last round"),
    "end": mark("At the end"),
}
_AGAIN = """\
keys = ["runs", "weeks", "burn_in", "seed", "parameters", "biology", "as_surveyed"]
options = {key: results.settings[key] for key in keys if key in results.settings}
options |= {"outcomes": results.outcomes, "epilepsy_rate": results.settings.get("epilepsy")}
again = ca.simulate(results.village, results.scenarios, calibration=results, **options)"""
_HEADLINE = {*HOSTS, "new_taeniasis", "new_pig_infections", "eliminated"}


def run_page(results: Results) -> Page:
    settings, rows = results._settings, results.summary().to_dict("records")
    design = _design(results)
    names = scenario_names(results.scenarios.values())
    described = list(map(scenario_line, results.scenarios.values()))
    compared, each = _overlay_sections(results), _prevalence_charts(results)
    effects = effect_tables(results) if has_headline(results) else []
    maps = Deferred(infection_maps, results)
    return Page(
        tr("Tapeworm control in {village}", village=village_title(results.village)),
        [
            *(_finding(results, rows) if has_headline(results) else [design]),
            *epilepsy_finding(results),
            *survey_finding(results),
        ],
        [
            *compared,
            *([Section(tr("Effect"), effects)] if effects else []),
            *epilepsy_sections(results),
            Section(tr("Each scenario, and the range of single runs"), [each]),
            *survey_sections(results),
            Section(tr("Where infection concentrates"), maps),
            Section(tr("One run, week by week"), Deferred(replay_blocks, results)),
            Section(tr("Scenarios and resources"), [Bullets(described), *_resources(rows, names)]),
            run_it_again(
                results,
                tr("Then, to repeat the runs:"),
                Code(_AGAIN),
                design,
                parameter_block(results, settings.parameters),
            ),
        ],
        results.notes,
        main_charts=(() if compared else each.panels)
        if each.panels
        else Deferred(lambda: maps[0].panels),
        main_tables=effects or [_last_week(results)],
    )


def _last_week(results: Results) -> Table:
    last = results.weekly().query("week == week.max()").drop(columns="week")
    cells = last.map(lambda cell: cell if isinstance(cell, str) else f"{cell:.4g}")
    return Table(cells, "The last week. Low and high hold the middle 95% of runs.")


def has_headline(results: Results) -> bool:
    """Whether the runs kept the outcomes that the finding and the tables of effect need."""
    return set(results.outcomes) >= _HEADLINE


def _design(results: Results) -> str:
    settings = results._settings
    runs, weeks, biology = n_runs(results.runs), n_weeks(results.weeks), biology_words(results)
    households = n_households(len(results.village))
    if settings.as_surveyed:
        return tr(
            "{runs} of {weeks} from the village as it was surveyed, under the {biology}, with "
            "seed {seed}, in a village of {households}.",
            runs=runs,
            weeks=weeks,
            biology=biology,
            seed=settings.seed,
            households=households,
        )
    return tr(
        "{runs} of {weeks} after a burn-in of {burn_in:,}, under the {biology}, with seed {seed}, "
        "in a village of {households}.",
        runs=runs,
        weeks=weeks,
        burn_in=settings.burn_in,
        biology=biology,
        seed=settings.seed,
        households=households,
    )


def _finding(results: Results, rows: list[Any]) -> list[str]:
    sentences = [
        tr(
            "Before any intervention, on average {taeniasis_before} of people carry a tapeworm "
            "and {pig_cysticercosis_before} of pigs have cysts. These figures and those below are "
            "means over {runs}.",
            taeniasis_before=percent(rows[0]["taeniasis_before"]),
            pig_cysticercosis_before=percent(rows[0]["pig_cysticercosis_before"]),
            runs=n_runs(results.runs),
        )
    ]
    untreated = [whole_percent(row["eliminated_end"]) for row in rows if row["scenario"] == "none"]
    names = scenario_names(results.scenarios.values())
    for row in rows:
        if pd.isna(row["last_round_week"]):
            continue
        name, free = names[row["scenario"]], whole_percent(row["eliminated_end"])
        said = [
            tr(
                "With {name}, taeniasis is {taeniasis_last_round} at the last round (week "
                "{last_round_week}) and {taeniasis_end} in week {weeks}.",
                name=name,
                taeniasis_last_round=percent(row["taeniasis_last_round"]),
                last_round_week=row["last_round_week"],
                taeniasis_end=percent(row["taeniasis_end"]),
                weeks=results.weeks,
            )
        ]
        people, pigs = row["taeniasis_averted_share"], row["pig_infections_averted_share"]
        if pd.notna(people) and pd.notna(pigs):
            said.append(
                tr(
                    "Over those weeks it averts {people} of new tapeworms and {pigs} of pig "
                    "infections.",
                    people=whole_percent(people),
                    pigs=whole_percent(pigs),
                )
            )
        said.append(
            tr(
                "The village is free of transmission at the end in {free} of runs, against "
                "{untreated} without intervention.",
                free=free,
                untreated=untreated[0],
            )
            if untreated
            else tr("The village is free of transmission at the end in {free} of runs.", free=free)
        )
        sentences.append(" ".join(said))
    return sentences


def _overlay_sections(results: Results) -> list[Section]:
    if len(results.scenarios) == 1:
        return []
    weekly = results.weekly()
    panels = [
        overlay(
            outcome,
            tr(label),
            {
                str(name): (own["week"], own["mean"])
                for name, own in weekly[weekly["outcome"] == outcome].groupby(
                    "scenario", sort=False
                )
            },
            scenario_names(results.scenarios.values()),
            x_label=tr("Week"),
            y_label=tr("Mean prevalence"),
            x_range=(0, max(1, results.weeks)),
        )
        for outcome, (label, _) in HOSTS.items()
        if outcome in results.outcomes
    ]
    caption = tr("Each line is the mean over runs. The range of single runs is drawn further down.")
    return [Section(tr("The scenarios compared"), [Charts(panels, caption)])] if panels else []


def _prevalence_charts(results: Results) -> Charts:
    weekly, names = results.weekly(), scenario_names(results.scenarios.values())
    of_host = {outcome: weekly[weekly["outcome"] == outcome] for outcome in HOSTS}
    panels = [
        Chart(
            f"{outcome}-scenario-{place}",
            f"{tr(label)}: {names[scenario]}",
            _prevalence(results, of_host[outcome], scenario, colour),
            height=2.7,
        )
        for place, scenario in enumerate(results.scenarios, start=1)
        for outcome, (label, colour) in HOSTS.items()
        if outcome in results.outcomes
    ]
    caption = [
        tr(
            "The mean over runs (line) and the range of the middle 95% of single runs (band). "
            "Triangles mark the rounds."
        )
    ]
    if "none" in results.scenarios:
        caption.append(tr("The dashed line is the mean without intervention."))
    real = follow_ups(results.village.observed)
    if any(_is_whole(real[name].as_survey(name), host) for name in real for host in HOSTS):
        caption.append(tr("Diamonds are real surveys."))
    return Charts(panels, " ".join(caption))


def _prevalence(results: Results, weekly: pd.DataFrame, scenario: str, colour: str) -> Lines:
    own = weekly[weekly["scenario"] == scenario]
    lines = [Line(own["week"], own["mean"], colour, interval=(own["low"], own["high"]))]
    if scenario != "none":
        baseline = weekly[weekly["scenario"] == "none"]
        lines.append(Line(baseline["week"], baseline["mean"], GREY, 1, DASHED))
    real = {
        seen.week: seen.prevalence
        for name, seen in follow_ups(results.village.observed).items()
        if _is_whole(seen.as_survey(name), weekly["outcome"].iloc[0])
    }
    lines.append(Line(list(real), list(real.values()), BLACK, width=0, marker="D", marker_size=5))
    highest = max([weekly["high"].max(), weekly["mean"].max(), *real.values()])
    rounds = results.scenarios[scenario].action_weeks()
    return weekly_prevalence(lines, highest, results.weeks, rounds)


def _is_whole(survey: Survey, outcome: str) -> bool:
    """Whether the survey measures the outcome itself, at all ages."""
    return survey.test == outcome and not (survey.min_age or survey.max_age or survey.cohort)


def effect_tables(results: Results) -> list[Table]:
    rows: list[Any] = results.summary().to_dict("records")
    names = scenario_names(results.scenarios.values())
    prevalences = [
        {tr("Scenario"): names[row["scenario"]], tr("Outcome"): tr(label)}
        | {tr(heading): percent(row[f"{outcome}_{moment}"]) for moment, heading in _MOMENTS.items()}
        for outcome, (label, _) in HOSTS.items()
        for row in rows
    ]
    return [
        Table(pd.DataFrame(prevalences), tr("Mean prevalence over runs.")),
        Table(
            pd.DataFrame(_effect_row(row, names[row["scenario"]]) for row in rows),
            tr(
                "Infections averted are means over runs, each run compared with the same run "
                "without intervention. Brackets hold the 95% confidence interval of the mean, or "
                "of the share of runs. They narrow with more runs, and are not the range of "
                "single runs. Transmission is eliminated in a week with no tapeworm, no infected "
                "pig and no eggs; travel and imported pigs can bring it back."
            ),
        ),
    ]


def _effect_row(row: Mapping[str, Any], name: str) -> dict[str, str]:
    return {
        tr("Scenario"): name,
        tr("Tapeworms averted"): with_interval(row, "taeniasis_averted"),
        tr("Pig infections averted"): with_interval(row, "pig_infections_averted"),
        tr("Eliminated at some time"): with_interval(row, "eliminated_ever", whole_percent),
        tr("Eliminated at the end"): with_interval(row, "eliminated_end", whole_percent),
    }


def used_resources(rows: list[Any]) -> list[str]:
    return [name for name in RESOURCES if any(row.get(name) for row in rows)]


def _resources(rows: list[Any], names: Mapping[str, str]) -> list[Block]:
    """A row for each resource and a column for each scenario, of those that use any."""
    users = [row for row in rows if used_resources([row])]
    cells = pd.DataFrame(
        [
            [tr(RESOURCES[name]), *(number(row[name]) if row[name] else "" for row in users)]
            for name in used_resources(rows)
        ],
        columns=[tr("Resource"), *(names[row["scenario"]] for row in users)],
    )
    return [Table(cells, tr("Totals over all rounds, as means over runs."))] if users else []
