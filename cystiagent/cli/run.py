"""cystiagent run"""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput
from cystiagent.cli.surveys import has_result, read_planned, read_results
from cystiagent.errors import InputError, located

if TYPE_CHECKING:
    import pandas as pd

    from cystiagent.model.observed import Observation
    from cystiagent.model.village import Village


def run(
    village: options.VillageName = "example",
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help="A built-in scenario or a TOML file. May be repeated; 'none' is always added.  "
            "[default: ring-treatment and mass-treatment]",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of each scenario.")] = 500,
    weeks: options.Weeks = 300,
    burn_in: options.BurnIn = 500,
    survey: Annotated[
        list[str] | None,
        options.pairs_option(
            "--survey",
            "TEST[=RESULT],week=N",
            "Forecast a survey, as in pig_tongue,week=52:104, or compare a real one, as in "
            "pig_tongue=3/120,week=52.",
        ),
    ] = None,
    epilepsy_rate: options.EpilepsyRate = None,
    usual_start: options.UsualStart = False,
    *,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: BatchOutput,
) -> None:
    """Compare control strategies in a village."""
    from cystiagent.model.scenario import PAPER_SCENARIOS, load_scenarios

    parameters = values.read()
    scenarios = load_scenarios(scenario or PAPER_SCENARIOS)
    if all(one.name != "none" for one in scenarios):
        scenarios = load_scenarios(["none", *scenarios])
    planned = [read_planned("--survey", text) for text in survey or () if not has_result(text)]
    scenarios = [replace(one, interventions=[*planned, *one.interventions]) for one in scenarios]
    real = read_results("--survey", list(filter(has_result, survey or ())))
    loaded = _with_results(census.load(village), real)

    from cystiagent.report.pages.run_surveys import survey_finding
    from cystiagent.studies.simulation.simulate import simulate

    with output.folder("run") as folder:
        results = simulate(
            loaded,
            scenarios,
            runs=runs,
            weeks=weeks,
            burn_in=burn_in,
            parameters=parameters,
            epilepsy_rate=epilepsy_rate,
            as_surveyed=not usual_start,
            **asdict(fit),
            **output.keywords(folder),
        )
        summary = results.summary()
        data = {"summary": summary, "surveys": results.survey_summary()}
        output.finish(results, folder, _short_summary(summary), data, survey_finding(results))


def _with_results(village: "Village", real: "dict[str, Observation]") -> "Village":
    from cystiagent.model.observed import check_observed

    observed = dict(village.observed)
    with located("--survey"):
        for name, seen in real.items():
            if seen.week == 0:
                raise InputError(
                    f"say in which week {name} was made, as in week=52. A survey of week 0 is for "
                    "`cystiagent calibrate --target`."
                )
            observed[f"{seen.as_survey(name).name} in week {seen.week}"] = seen
        return replace(village, observed=check_observed(observed))


def _short_summary(summary: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    from cystiagent.formats.wording import number, percent, whole_percent, with_interval

    shown = {}
    for row in summary.to_dict("records"):
        figures = {
            f"{label} {words}": percent(row[f"{outcome}_{moment}"])
            for outcome, label in (
                ("taeniasis", "Taeniasis"),
                ("pig_cysticercosis", "Pigs with cysts"),
            )
            for moment, words in (
                ("before", "before"),
                ("last_round", "at last round"),
                ("end", "at end"),
            )
        }
        shown[row["scenario"]] = figures | {
            "Tapeworms averted": with_interval(row, "taeniasis_averted"),
            "Pig infections averted": with_interval(row, "pig_infections_averted"),
            "Eliminated at some time": whole_percent(row["eliminated_ever"]),
            "Eliminated at end": whole_percent(row["eliminated_end"]),
            "People treated": number(row["people_treated"]),
            "Pigs treated": number(row["pigs_treated"]),
        }
    return pd.DataFrame(shown).reset_index(names="Mean of runs", allow_duplicates=True)
