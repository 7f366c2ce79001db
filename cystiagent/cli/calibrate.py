"""cystiagent calibrate"""

from typing import Annotated, Any

import typer

from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput
from cystiagent.errors import InputError, located


def calibrate(
    villages: Annotated[
        list[str] | None,
        typer.Argument(metavar="VILLAGE...", help="Several share one fit.  [default: example]"),
    ] = None,
    target: Annotated[
        list[str] | None,
        options.pairs_option(
            "--target", "OUTCOME=VALUE", "0.029, 2.9% or 12/410, in place of [observed]."
        ),
    ] = None,
    sensitivity: Annotated[
        list[str] | None,
        options.pairs_option("--test-sensitivity", "OUTCOME=SHARE", "Of a target's test."),
    ] = None,
    specificity: Annotated[
        list[str] | None,
        options.pairs_option("--test-specificity", "OUTCOME=SHARE", "Of a target's test."),
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="rejection|smc", help="Use smc for inference.")
    ] = "rejection",
    prior: Annotated[
        list[str] | None,
        options.pairs_option("--prior", "NAME=LOW:HIGH", "Fit a parameter within this range."),
    ] = None,
    free: Annotated[
        list[str] | None,
        options.pairs_option("--free", "NAME", "Also fit it, in its plausible range."),
    ] = None,
    runs: Annotated[int, typer.Option(help="The most runs to use in all.")] = 100_000,
    stages: Annotated[int | None, typer.Option(help="[default: 3, or 6 for smc]")] = None,
    unscaled: Annotated[
        bool, typer.Option("--unscaled", help="The paper's distance: gaps not divided by targets.")
    ] = False,
    weeks: Annotated[int, typer.Option(help="Weeks averaged after the burn-in.")] = 500,
    burn_in: options.BurnIn = 500,
    *,
    values: options.Values,
    census: options.Census,
    output: BatchOutput,
) -> None:
    """Fit the model to surveyed prevalences. Parameters given with --set are held fixed."""
    from dataclasses import replace

    fixed = values.read()
    priors = dict.fromkeys(free or ()) | options.read_pairs("--prior", prior)
    tests = {"sensitivity": sensitivity, "specificity": specificity}
    loaded = [census.load(village) for village in villages or ["example"]]
    loaded = [replace(one, observed=_targets(one.observed, target, tests)) for one in loaded]

    from cystiagent.report.pages.calibration import fit_cells
    from cystiagent.studies.calibration.calibrate import calibrate

    with output.folder("calibrate") as folder:
        fitted = calibrate(
            loaded,
            method=method,
            priors=priors,
            parameters=fixed,
            runs=runs,
            stages=stages,
            scaled=not unscaled,
            weeks=weeks,
            burn_in=burn_in,
            **output.keywords(folder),
        )
        data = {
            "fit": fitted.goodness_of_fit(),
            "estimates": fitted.estimates(),
            "runs": fitted.settings["runs_used"],
        }
        output.finish(fitted, folder, fit_cells(fitted.goodness_of_fit()), data)


def _targets(observed: Any, given: list[str] | None, tests: dict[str, list[str] | None]) -> Any:
    from cystiagent.checks.names import known_keys
    from cystiagent.model.observed import check_observed
    from cystiagent.model.outcomes import PREVALENCES

    if pairs := options.read_pairs("--target", given):
        with located("--target"):
            observed = check_observed(pairs)
    tables = {outcome: seen.to_dict() for outcome, seen in observed.items()}
    for quality, settings in tests.items():
        pairs = options.read_pairs(f"--test-{quality}", settings)
        with located(f"--test-{quality}"):
            for outcome, share in known_keys(pairs, PREVALENCES, "prevalence outcome").items():
                if outcome not in tables:
                    raise InputError(f"{outcome} is not a target. Give it with --target.")
                tables[outcome][quality] = share
    return check_observed(tables)
