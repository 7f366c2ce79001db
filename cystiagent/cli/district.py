"""Work with a district: several villages that reinfect each other."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.output import Output

if TYPE_CHECKING:
    from cystiagent.model.district import District

Census = Annotated[
    str,
    typer.Argument(
        metavar="CENSUS",
        help="A census with a village column, or a table of villages with their households.",
    ),
]


@dataclass
class Sources(options.CensusReading):
    """The tables that go with a district's census, and how to read the census."""

    surveys: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Results, a row for each village and test.")
    ] = None
    villages: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Parameters, a row for each village.")
    ] = None

    def load(self, census: str) -> "District":
        """The district. Its notes are printed with those of the study."""
        from cystiagent.census import load_district

        return load_district(census, self.surveys, self.villages, **self.keywords())


def check(census: Census, *, sources: Sources, output: Output) -> None:
    """Show how a district's census and tables are read, with a map of the villages."""
    from cystiagent.studies.district.check import check_district

    checked = check_district(sources.load(census))
    with output.folder("district") as folder:
        output.finish(checked, folder, checked.overview(), checked.facts())


COMMANDS: dict[str, Callable[..., None]] = {"check": check}
