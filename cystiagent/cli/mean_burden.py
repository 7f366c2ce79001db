"""The `ode mean-burden` and `ode vaccination` commands."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from cystiagent.cli import options
from cystiagent.cli.output import Output
from cystiagent.errors import InputError

if TYPE_CHECKING:
    from cystiagent.aggregate.mean_burden.studies import BurdensByAge

Texts = list[str] | None
Years = Annotated[float, typer.Option(help="The last age to follow.")]
Drugs = Annotated[
    Texts,
    options.pairs_option(
        "--drug",
        "SETTINGS",
        "A drug window, as in target=worms,start=1,end=18mo,coverage=0.8,efficacy=0.9. Other "
        "targets are pig_cysts and human_cysts. With no end, it is given for good.",
    ),
]


def mean_burden(
    preset: Annotated[
        Texts,
        options.pairs_option(
            "--preset", "NAME", "A scenario of the paper: fig5a, fig5b, fig6 or fig6-as-printed."
        ),
    ] = None,
    drug: Drugs = None,
    sweep: Annotated[
        Texts,
        options.pairs_option("--sweep", "NAME=LOW:HIGH", "Trace the equilibrium over a parameter."),
    ] = None,
    years: Years = 30,
    *,
    values: options.Values,
    output: Output,
) -> None:
    """Follow worm and cyst burdens by age, with drugs.

    The model is that of José et al. (2018).
    """
    from cystiagent.aggregate.mean_burden import reading, studies
    from cystiagent.report.pages.aggregate.mean_burden import drug_cells

    given = values.read(reading.check_file)
    if given.pop("dose", None):
        raise InputError(
            "this model has no vaccine. Give the file to the ode vaccination command.",
            field="parameters",
        )
    drugs = [*given.pop("drug", ()), *(drug or ())]
    ranges = options.read_pairs("--sweep", sweep)
    with output.folder("mean-burden") as folder:
        study = studies.mean_burden(
            preset or (), drugs=drugs, parameters=given, years=years, sweep=ranges
        )
        output.finish(study, folder, drug_cells(study), _facts(study))


def vaccination(
    preset: Annotated[
        Texts,
        options.pairs_option(
            "--preset", "NAME", "A scenario of the paper, A to E. Its Table 1 has A, C, D and E."
        ),
    ] = None,
    dose: Annotated[
        Texts,
        options.pairs_option(
            "--dose",
            "SETTINGS",
            "A dose, as in age=3mo,coverage=0.8,efficacy=0.9. Add host=humans for people.",
        ),
    ] = None,
    drug: Drugs = None,
    years: Years = 20,
    *,
    values: options.Values,
    output: Output,
) -> None:
    """Follow worm and cyst burdens by age, with vaccines.

    The model is reformulated from Sánchez-Torres et al. (2019), and also takes drugs.
    """
    from cystiagent.aggregate.mean_burden import reading, studies
    from cystiagent.report.pages.aggregate.vaccination import vaccine_cells

    given = values.read(reading.check_file)
    drugs = [*given.pop("drug", ()), *(drug or ())]
    doses = [*given.pop("dose", ()), *(dose or ())]
    with output.folder("vaccination") as folder:
        study = studies.vaccination(
            preset or (), doses=doses, drugs=drugs, parameters=given, years=years
        )
        output.finish(study, folder, vaccine_cells(study), _facts(study))


def _facts(study: "BurdensByAge") -> dict[str, Any]:
    return {
        "r0": study.r0,
        "r0_per": "cycle",
        "equilibrium": study.equilibrium,
        "thresholds": study.thresholds,
        "scenarios": study.summary(),
        "drugs": study.drugs(),
    }
