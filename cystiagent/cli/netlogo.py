"""Read BehaviorSpace exports, compare them with runs made here, and write files for NetLogo."""

import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput, Destination
from cystiagent.cli.printing import print_json, print_notes
from cystiagent.errors import InputError, ModelWarning
from cystiagent.model.biology import FIELD, check_biology

File = Annotated[Path, typer.Argument(metavar="FILE", help="A BehaviorSpace export.")]


@dataclass
class Names:
    """What the NetLogo model calls things."""

    reporter: Annotated[
        list[str] | None,
        options.pairs_option("--reporter", "OUTCOME=REPORTER", "What reports an outcome."),
    ] = None
    variable: Annotated[
        list[str] | None,
        options.pairs_option("--variable", "PARAMETER=VARIABLE", "What holds a parameter."),
    ] = None

    def read(self) -> dict[str, Any]:
        return {
            "reporters": options.read_pairs("--reporter", self.reporter),
            "variables": options.read_pairs("--variable", self.variable),
        }


def read(
    file: File,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The encoding.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON in place of CSV.")] = False,
) -> None:
    """Print an export as tidy CSV: run, step, parameters, reporters."""
    from cystiagent.storage.files import csv_text
    from cystiagent.studies.netlogo.read import read_export

    found = read_export(file, encoding)
    print_notes(found.notes)
    if json:
        print_json(found.frame)
    else:
        print(csv_text(found.frame), end="")


def compare(
    file: File,
    village: options.VillageName = "example",
    scenario: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|FILE", help="The intervention in the file.  [default: none]"),
    ] = None,
    margin: Annotated[
        str, typer.Option(metavar="SHARE", help="The gap that matters, relative to the mean here.")
    ] = "20%",
    absolute_margin: Annotated[
        list[str] | None,
        options.pairs_option("--absolute-margin", "OUTCOME=GAP", "As a share or a count."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        options.pairs_option("--unit", "NAME=UNIT", "share, percent, count, weeks, months, years."),
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs to make here, for each setting.")] = 1_000,
    burn_in: Annotated[
        int | None, options.time_option("Weeks before week 0.  [default: the file's first step]")
    ] = None,
    week_zero: Annotated[
        int | None, typer.Option(metavar="STEP", help="The step of week 0.  [default: the burn-in]")
    ] = None,
    *,
    names: Names,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: BatchOutput,
) -> None:
    """Run a file's experiment here, and judge each outcome equivalent, different or undecided."""
    from cystiagent.report.pages.netlogo import verdict_cells
    from cystiagent.studies.netlogo.compare import compare_netlogo

    with output.folder("netlogo") as folder:
        compared = compare_netlogo(
            file,
            census.load(village),
            scenario=scenario or (),
            margin=margin,
            absolute_margins=options.read_pairs("--absolute-margin", absolute_margin),
            units=options.read_pairs("--unit", unit),
            runs=runs,
            burn_in=burn_in,
            week_zero=week_zero,
            parameters=values.read(),
            **names.read(),
            **asdict(fit),
            **output.keywords(folder),
        )
        data = {"verdicts": compared.verdicts(), "unused": compared.unused()}
        output.finish(compared, folder, verdict_cells(compared.verdicts()), data)


def experiment(
    village: options.VillageName = "example",
    runs: Annotated[int, typer.Option(help="Repetitions of each setting.")] = 200,
    weeks: options.Weeks = defaults.WEEKS,
    burn_in: options.BurnIn = defaults.BURN_IN,
    vary: Annotated[list[str] | None, options.vary_option("Values to try in turn.")] = None,
    netlogo_version: Annotated[
        int, typer.Option(metavar="6|7", help="The NetLogo that will load the file.")
    ] = 6,
    original_names: Annotated[
        bool,
        typer.Option(
            "--original-names", help="Use the original model's variables, and set its baselines."
        ),
    ] = False,
    *,
    names: Names,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    destination: Destination,
) -> None:
    """Write the BehaviorSpace setup for a comparison, as experiment.xml."""
    from cystiagent.storage.folder import write_files
    from cystiagent.studies.netlogo.experiment import netlogo_experiment

    if check_biology(fit.biology) == FIELD:
        raise InputError(
            "the NetLogo model has only the paper's biology. Leave --biology out.", field="biology"
        )
    with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as notes:
        text = netlogo_experiment(
            census.load(village),
            runs=runs,
            weeks=weeks,
            burn_in=burn_in,
            parameters=values.read(),
            vary=options.read_vary(vary),
            calibration=fit.calibration,
            netlogo_version=netlogo_version,
            original_names=original_names,
            **names.read(),
        )
    print_notes(str(note.message) for note in notes or ())
    with destination.folder("netlogo") as folder:
        write_files(folder, {"experiment.xml": text.encode()}, "netlogo", overwrite=True)
    advice = (
        f"It is for NetLogo {netlogo_version} (see --netlogo-version). "
        "Check its variables and reporters against the names in your model."
    )
    _tell(destination, folder / "experiment.xml", advice)


def export(
    results: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder that run wrote, with or without --vary.")
    ],
    *,
    destination: Destination,
) -> None:
    """Write results in the layout of a BehaviorSpace table, as table.csv."""
    from cystiagent.storage.ledger import Ledger
    from cystiagent.studies.netlogo.export import export_netlogo

    with destination.folder("netlogo") as folder:
        ledger = Ledger.of(folder)
        ledger.require_ours(["table.csv"])
        path = export_netlogo(results, folder / "table.csv", overwrite=True)
        ledger.add(path.name, "netlogo")
    _tell(destination, path, "It is output of cystiagent and not of NetLogo, and says so.")


def _tell(destination: Destination, path: Path, advice: str) -> None:
    if destination.json:
        print_json({"file": str(path), "folder": str(path.parent)})
    else:
        print(f"Wrote {path}. {advice}")


COMMANDS: dict[str, Callable[..., None]] = {
    command.__name__: command for command in (read, compare, experiment, export)
}
