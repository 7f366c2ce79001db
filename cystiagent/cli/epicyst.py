"""cystiagent ode epicyst, and cystiagent ode compare"""

import sys
from dataclasses import asdict
from typing import Annotated, Any

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.cli.output import Output
from cystiagent.errors import located


def epicyst(
    intervention: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[+NAME]",
            help="husbandry, sanitation, inspection, pig-treatment, pig-vaccination, "
            "test-and-treat or all; mda is pig-treatment. Join them with + to combine them. "
            "Repeat the option, or use commas, to compare them.  [default: each alone]",
        ),
    ] = None,
    fit: Annotated[
        str,
        typer.Option(
            metavar="published|exact", help="Only 'exact' stays at the target prevalences."
        ),
    ] = "published",
    years: Annotated[int, typer.Option(help="Years of intervention.")] = 20,
    burn_in_years: Annotated[int, typer.Option(help="Years before intervention, or 0.")] = 30,
    draws: Annotated[int, typer.Option(help="Efficacy draws for the intervals, or 0.")] = 1_000,
    samples: Annotated[int, typer.Option(help="Samples for the PRCC, or 0.")] = 5_000,
    reproduce_paper: Annotated[
        bool,
        typer.Option(
            "--reproduce-paper", help="Repeat the faults of the paper's code. Not for planning."
        ),
    ] = False,
    seed: options.Seed = defaults.SEED,
    workers: options.Workers = None,
    *,
    values: options.Values,
    output: Output,
) -> None:
    """Find the human cysticercosis that six interventions avert.

    The model is EPICYST (Winskill et al. 2017).
    """
    from cystiagent.aggregate.epicyst.parameters import check_epicyst

    parameters = values.read(check_epicyst)

    from cystiagent.aggregate.epicyst import study
    from cystiagent.aggregate.epicyst.interventions import INTERVENTIONS
    from cystiagent.report.pages.aggregate.epicyst import averted_cells, r0_sentence

    with output.folder("epicyst") as folder:
        results = study.epicyst(
            intervention or INTERVENTIONS,
            parameters=parameters,
            fit=fit,
            years=years,
            burn_in_years=burn_in_years,
            draws=draws,
            samples=samples,
            reproduce_paper=reproduce_paper,
            seed=seed,
            workers=workers,
            progress=sys.stderr.isatty(),
        )
        tables = results.tables()
        data: dict[str, Any] = {
            "r0": results.r0,
            "r0_per": "stage",
            "r0_cubed": results.r0**3,
            "r0_draws": tables["r0"],
            "parameters": results._settings.parameters,
            **{name: tables[name] for name in ("baseline", "averted", "indices") if name in tables},
        }
        output.finish(results, folder, averted_cells(results), data, [r0_sentence(results)])


def compare(
    village: options.VillageName = "example",
    coverage: Annotated[
        str, typer.Option(metavar="SHARE", help="Pigs reached in each yearly round.")
    ] = "0.9",
    years: Annotated[int, typer.Option(help="Years of intervention.")] = 10,
    runs: Annotated[int, typer.Option(help="Runs of the agent-based model.")] = defaults.RUNS,
    burn_in: options.BurnIn = defaults.BURN_IN,
    set_epicyst: Annotated[
        list[str] | None,
        options.pairs_option("--set-epicyst", "NAME=VALUE", "Set a parameter of EPICYST."),
    ] = None,
    seed: options.Seed = defaults.SEED,
    workers: options.Workers = None,
    *,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: Output,
) -> None:
    """Compare EPICYST with the village model.

    Both get a yearly round of pig treatment or vaccination.
    """
    from cystiagent.aggregate.epicyst.parameters import check_epicyst

    parameters, pairs = values.read(), options.read_pairs("--set-epicyst", set_epicyst)
    with located("--set-epicyst"):
        epicyst_parameters = check_epicyst(pairs)
    loaded = census.load(village)

    from cystiagent.report.pages.aggregate.model_comparison import fall_cells
    from cystiagent.studies.model_comparison import compare_models

    with output.folder("compare") as folder:
        results = compare_models(
            loaded,
            coverage=coverage,
            years=years,
            runs=runs,
            burn_in=burn_in,
            parameters=parameters,
            epicyst_parameters=epicyst_parameters,
            **asdict(fit),
            seed=seed,
            workers=workers,
            progress=sys.stderr.isatty(),
        )
        data = {"r0": results.r0, "r0_per": "stage", "summary": results.summary()}
        output.finish(results, folder, fall_cells(results), data)
