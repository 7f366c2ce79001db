"""The folder that a command writes."""

import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from cystiagent.cli.options import Json
from cystiagent.cli.printing import print_json, print_notes, print_table

if TYPE_CHECKING:
    import pandas as pd

    from cystiagent.store.study import Study

Figures = Annotated[
    Literal["png", "svg"] | None,
    typer.Option(case_sensitive=False, help="Also save each figure as a file."),
]


@dataclass
class Destination:
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a new folder]")
    ] = None
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is in --out.")] = (
        False
    )
    json: Json = False

    @contextmanager
    def folder(self, command: str) -> Iterator[Path]:
        """The folder, claimed before the work starts. One made in vain is removed again."""
        from cystiagent.store.files import claim_folder, unused_folder
        from cystiagent.store.hdf5 import COMMAND

        new = self.out is None or not self.out.exists()
        folder = (
            unused_folder(command) if self.out is None else claim_folder(self.out, self.overwrite)
        )
        typed = shlex.join(["cystiagent", *sys.argv[1:]])
        token = COMMAND.set(typed.encode(errors="replace").decode())
        try:
            yield folder
        finally:
            COMMAND.reset(token)
            if new:
                with suppress(OSError):
                    folder.rmdir()  # fails, as it should, unless empty
                    if self.out is None:
                        folder.parent.rmdir()


@dataclass
class Output(Destination):
    figures: Figures = None

    def finish(
        self, study: "Study", folder: Path, shown: "pd.DataFrame", data: Mapping[str, Any]
    ) -> None:
        """Write the files, then print the notes, and either the table or the data."""
        from cystiagent.stored import write_report

        study.save(folder, overwrite=True)
        report = write_report(study, folder, figures=self.figures)
        print_notes(study.notes)
        if self.json:
            print_json({**data, "notes": study.notes, "folder": str(folder)})
        else:
            print_table(shown)
            print(f"\nResults are in {folder}. Open {report} to read them.")
