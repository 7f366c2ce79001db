"""The folder that a command writes."""

import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from cystiagent import defaults
from cystiagent.checks.paths import typed_path
from cystiagent.cli.ending import offer_to_resume
from cystiagent.cli.options import Json, Seed, Workers
from cystiagent.cli.printing import print_json, print_notes, print_table
from cystiagent.locale.language import ENGLISH, known_language

if TYPE_CHECKING:
    import pandas as pd

    from cystiagent.storage.study import Study

Figures = Annotated[
    Literal["png", "svg"] | None,
    typer.Option(case_sensitive=False, help="Also save each figure as a file."),
]
Lang = Annotated[
    str, typer.Option(metavar="CODE", help="The report's language, such as es for Spanish.")
]


@dataclass
class Destination:
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a new folder]")
    ] = None
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace results in --out.")] = (
        False
    )
    json: Json = False

    @contextmanager
    def folder(self, command: str) -> Iterator[Path]:
        """The folder, claimed before the work starts. One made in vain is removed again."""
        from cystiagent.storage.folder import claimed
        from cystiagent.storage.hdf5 import COMMAND

        new = self.out is None or not typed_path(self.out).exists()
        folder, may_hold_files = self._choose(command)
        typed = shlex.join(["cystiagent", *(word for word in sys.argv[1:] if word != "--resume")])
        token = COMMAND.set(typed.encode(errors="replace").decode())
        try:
            with claimed(folder, may_hold_files):
                yield folder
        finally:
            COMMAND.reset(token)
            if new:
                with suppress(OSError):
                    folder.rmdir()  # fails, as it should, unless empty
                    if self.out is None:
                        folder.parent.rmdir()

    def _choose(self, command: str) -> tuple[Path, bool]:
        """The folder, and whether it may hold files already."""
        from cystiagent.storage.folder import unused_folder

        return typed_path(self.out) if self.out else unused_folder(command), self.overwrite


@dataclass
class Output(Destination):
    figures: Figures = None
    lang = ENGLISH  # an option only where the report is translated

    def finish(
        self,
        study: "Study[Any]",
        folder: Path,
        shown: "pd.DataFrame",
        data: Mapping[str, Any],
        lead: Sequence[str] = (),
    ) -> None:
        """Write the files, then print the notes, and either the data or the lead and the table."""
        from cystiagent.report.biases import known_biases
        from cystiagent.report.writing import write_report

        if study.folder != folder:
            study.save(folder, overwrite=True)
        report = write_report(study, folder, figures=self.figures, lang=self.lang)
        biases = known_biases(study)
        print_notes([*study.notes, *biases])
        if self.json:
            cautions = {"notes": study.notes, "known_biases": biases}
            print_json({**data, **cautions, "folder": str(folder)})
        else:
            if lead:
                print(*lead, "", sep="\n")
            print_table(shown)
            print(f"\nResults are in {folder}. Open {report} to read them.")


@dataclass
class BatchOutput(Output):
    """For commands that make many runs, and can be stopped and resumed."""

    seed: Seed = defaults.SEED
    workers: Workers = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue after Ctrl-C, a crash or a full disk.")
    ] = False

    def keywords(self, folder: Path) -> dict[str, Any]:
        """The seed and the way of running, as the studies' functions take them."""
        offer_to_resume(folder)
        names = ("seed", "workers", "scheduler", "resume", "overwrite")
        return {name: getattr(self, name) for name in names} | {
            "out": folder,
            "progress": sys.stderr.isatty(),
        }

    def _choose(self, command: str) -> tuple[Path, bool]:
        from cystiagent.storage.folder import latest_unfinished

        if not self.resume:
            return super()._choose(command)
        return typed_path(self.out) if self.out else latest_unfinished(command), True


@dataclass
class TranslatedOutput(Output):
    lang: Lang = ENGLISH

    def __post_init__(self) -> None:
        self.lang = known_language(self.lang)


@dataclass
class TranslatedBatchOutput(TranslatedOutput, BatchOutput):
    pass
