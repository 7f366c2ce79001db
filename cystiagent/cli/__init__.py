"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from cystiagent.cli import netlogo, ode, village
from cystiagent.cli.burden import burden
from cystiagent.cli.calibrate import calibrate
from cystiagent.cli.groups import with_groups
from cystiagent.cli.parameters import parameters
from cystiagent.cli.plan import plan
from cystiagent.cli.report import report
from cystiagent.cli.run import run
from cystiagent.cli.sensitivity import sensitivity
from cystiagent.errors import InputError, ModelWarning
from cystiagent.version import __version__

_STYLE: dict[str, Any] = {"no_args_is_help": True, "rich_markup_mode": None}

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    **_STYLE,
)
for command in (run, calibrate, sensitivity, plan, burden, parameters, report):
    app.command()(with_groups(command))
for module in (village, netlogo, ode):
    family = typer.Typer(help=module.__doc__, **_STYLE)
    for name, member in module.COMMANDS.items():
        family.command(name)(with_groups(member))
    app.add_typer(family, name=module.__name__.rpartition(".")[2])


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cystiagent {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate Taenia solium transmission and control in a village."""


def main() -> None:
    gc.set_threshold(100_000)  # the libraries make that many lasting objects as they load
    # Notes are printed with the results, and not as Python warnings.
    warnings.simplefilter("ignore", ModelWarning)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="cystiagent")
    except InputError as error:
        print(f"Error: {error}", *_advice(error), file=sys.stderr)
        sys.exit(2)
    except SystemExit as stop:
        if stop.code == 130:
            # Ctrl-C. An ordinary exit would wait for the runs that are under way.
            print("Stopped.", *_advice(stop), file=sys.stderr, flush=True)
            os._exit(130)
        raise


def _advice(error: BaseException | None) -> list[str]:
    """The notes added to an exception, or to those that led to it."""
    if error is None:
        return []
    return list(getattr(error, "__notes__", ())) or _advice(error.__context__)
