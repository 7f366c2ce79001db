"""cystiagent plan"""

from dataclasses import asdict
from typing import Annotated

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.cli.output import TranslatedBatchOutput


def plan(
    village: options.VillageName = "example",
    space: options.Space = None,
    scenario: options.OwnScenarios = None,
    effect: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="What to avert: carrier-years, pig-infections, cases or dalys."
        ),
    ] = "carrier-years",
    budget: options.Budget = None,
    target: Annotated[
        str | None,
        typer.Option(
            "--target",
            metavar="TARGET",
            help="Choose the cheapest that reaches elimination, lasting-elimination, "
            "or a prevalence such as taeniasis=0.5%.",
        ),
    ] = None,
    probability: Annotated[
        str, typer.Option(metavar="SHARE", help="Of reaching the target.")
    ] = str(defaults.PROBABILITY),
    burden: Annotated[
        str | None, typer.Option(metavar="FILE", help="A burden file, or 'tanzania': adds DALYs.")
    ] = None,
    burden_method: Annotated[
        str, typer.Option(metavar="cases|shedding", help="How the report works DALYs out.")
    ] = "cases",
    epilepsy_rate: options.EpilepsyRate = None,
    free_tests: Annotated[
        bool, typer.Option("--free-tests", help="Leave tests out of the effort.")
    ] = False,
    no_checks: Annotated[
        bool, typer.Option("--no-checks", help="Do not try the choice under other assumptions.")
    ] = False,
    runs: Annotated[int, typer.Option(help="Runs of every strategy.")] = defaults.PLAN_RUNS,
    final_runs: Annotated[
        int, typer.Option(help="Fresh runs of each finalist.")
    ] = defaults.PLAN_FINAL_RUNS,
    burn_in: options.BurnIn = defaults.BURN_IN,
    usual_start: options.UsualStart = False,
    *,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: TranslatedBatchOutput,
) -> None:
    """Try hundreds of strategies, and recommend one."""
    parameters, loaded = values.read(), census.load(village)

    from cystiagent.report.pages.plan.finding import finding
    from cystiagent.report.pages.plan.tables import brackets, effect_cells, shortlist
    from cystiagent.studies.planning.plan import plan

    with output.folder("plan") as folder:
        found = plan(
            loaded,
            space=space,
            effect=effect,
            budget=budget,
            target=target,
            probability=probability,
            burden=burden,
            scenarios=scenario or (),
            count_tests=not free_tests,
            epilepsy_rate=epilepsy_rate,
            burden_method=burden_method,
            checks=not no_checks,
            runs=runs,
            final_runs=final_runs,
            burn_in=burn_in,
            parameters=parameters,
            as_surveyed=not usual_start,
            **asdict(fit),
            **output.keywords(folder),
        )
        rows = shortlist(found)
        data = {
            "choice": found.choice(),
            "recommendation": found.recommendation(),
            "strategies": rows,
            "robustness": found.robustness(),
        }
        lead = [f"{paragraph}\n" for paragraph in finding(found)] + [brackets()]
        output.finish(found, folder, effect_cells(found, rows, short=True), data, lead)
