"""cystiagent sensitivity"""

from typing import Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput

_SHOWN = 8  # parameters for each outcome


def sensitivity(
    village: options.VillageName = "example",
    method: Annotated[str, typer.Option(metavar="prcc|sobol")] = "prcc",
    model: Annotated[
        str,
        typer.Option(
            metavar="calibrated|crude", help="Crude also varies village and tuning values."
        ),
    ] = "calibrated",
    samples: Annotated[
        int | None, typer.Option(help="[default: 20000 runs, or for sobol 4096 sets of runs]")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Analyse this scenario's effect.")
    ] = None,
    relative: Annotated[
        bool, typer.Option("--relative", help="Take the effect as a share.")
    ] = False,
    range_: Annotated[
        list[str] | None,
        options.pairs_option("--range", "NAME=LOW:HIGH", "Vary it over this range."),
    ] = None,
    calibration: options.Calibration = None,
    biology: options.Biology = None,
    weeks: Annotated[
        int | None, options.time_option("[default: 1000, or 300 with a scenario]")
    ] = None,
    burn_in: Annotated[
        int | None, options.time_option("[default: 0, or 500 with a scenario]")
    ] = None,
    *,
    values: options.Values,
    census: options.Census,
    output: BatchOutput,
) -> None:
    """Find the parameters that drive the results. Those given with --set are held fixed."""
    fixed = values.read()
    ranges = options.read_pairs("--range", range_)
    loaded = census.load(village)

    from cystiagent.report.indices import index_cells
    from cystiagent.studies.sensitivity.analysis import sensitivity

    with output.folder("sensitivity") as folder:
        analysis = sensitivity(
            loaded,
            method=method,
            model=model,
            samples=samples,
            scenario=scenario,
            relative=relative,
            ranges=ranges,
            parameters=fixed,
            calibration=calibration,
            biology=biology,
            weeks=weeks,
            burn_in=burn_in,
            **output.keywords(folder),
        )
        table = analysis.indices()
        shown = index_cells(table[table["index"] != "first_order"]).groupby("Outcome").head(_SHOWN)
        output.finish(analysis, folder, shown, {"indices": table})
