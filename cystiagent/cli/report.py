"""cystiagent report"""

from pathlib import Path
from typing import Annotated

import typer

from cystiagent.cli.output import Figures, Lang
from cystiagent.locale.language import ENGLISH


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
    figures: Figures = None,
    lang: Lang = ENGLISH,
) -> None:
    """Draw the report again from stored results."""
    from cystiagent.report.writing import write_report
    from cystiagent.storage.hdf5 import results_file
    from cystiagent.studies.common.loading import load_results

    results = load_results(folder)
    path = write_report(results, results_file(folder).parent, figures=figures, lang=lang)
    print(f"Wrote {path}")
