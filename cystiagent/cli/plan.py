"""cystiagent plan"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput


def plan(
    village: options.VillageName = "example",
    space: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Strategies to try, participation and costs."),
    ] = None,
    effect: Annotated[
        str, typer.Option(metavar="carrier-years|pig-infections", help="What to avert.")
    ] = "carrier-years",
    budget: Annotated[
        str | None,
        typer.Option(metavar="EFFORT", help="Choose the best within this effort or cost."),
    ] = None,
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
    ] = "0.8",
    burden: Annotated[
        str | None, typer.Option(metavar="FILE", help="A burden file, or 'tanzania': adds DALYs.")
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of every strategy.")] = 400,
    final_runs: Annotated[int, typer.Option(help="Fresh runs of each finalist.")] = 1_500,
    burn_in: options.BurnIn = 500,
    usual_start: options.UsualStart = False,
    *,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: BatchOutput,
) -> None:
    """Try hundreds of strategies, and list the few worth considering."""
    parameters, loaded = values.read(), census.load(village)

    from cystiagent.report.pages.plan_finding import effect_cells, finding, shortlist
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
            runs=runs,
            final_runs=final_runs,
            burn_in=burn_in,
            parameters=parameters,
            as_surveyed=not usual_start,
            **asdict(fit),
            **output.keywords(folder),
        )
        rows = shortlist(found)
        shown = effect_cells(found, rows).assign(Strategy=rows["strategy"])
        output.finish(
            found, folder, shown, {"choice": found.choice(), "strategies": rows}, finding(found)
        )
