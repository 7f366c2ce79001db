"""cystiagent report"""

from pathlib import Path
from typing import Annotated

import typer

from cystiagent.cli.output import Figures


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
    figures: Figures = None,
) -> None:
    """Draw the report again from stored results."""
    from cystiagent.report.writing import write_report
    from cystiagent.storage.hdf5 import results_file
    from cystiagent.studies.loading import load_results

    results = load_results(folder)
    print(f"Wrote {write_report(results, results_file(folder).parent, figures=figures)}")
