"""Options that several commands share, and how their text is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cystiagent.errors import InputError, located
from cystiagent.inputs.names import plain_name

if TYPE_CHECKING:
    from cystiagent.village import Village


def pairs_option(flag: str, metavar: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{meaning} May be repeated.")


VillageName = Annotated[
    str,
    typer.Argument(
        metavar="[VILLAGE]", help="A bundled name, a village.toml or its folder, or a census file."
    ),
]
Select = Annotated[
    list[str] | None, pairs_option("--select", "COLUMN=VALUE", "Take one village of a sheet.")
]
Columns = Annotated[
    list[str] | None, pairs_option("--column", "NAME=HEADER", "Say which column holds what.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="A text file's encoding.")]
Set = Annotated[list[str] | None, pairs_option("--set", "NAME=VALUE", "Set a parameter.")]
Params = Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file of parameters.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same results.")]
Workers = Annotated[int | None, typer.Option(help="Threads to use.  [default: every core]")]
Weeks = Annotated[int, typer.Option(help="Weeks to simulate after the burn-in.")]
BurnIn = Annotated[int, typer.Option(help="Weeks to simulate before week 0.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a new folder]")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the results in --out.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]


def read_pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    """NAME=VALUE options as a dictionary."""
    pairs: dict[str, str] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{flag} needs the form name=value, but was given {text!r}.")
        if plain_name(name) in map(plain_name, pairs):
            raise InputError(f"{flag} gives {name} twice. Keep one.")
        pairs[name] = value
    return pairs


def read_village(
    source: str,
    select: list[str] | None,
    columns: list[str] | None,
    sheet: str | None,
    encoding: str | None,
) -> "Village":
    from cystiagent.village import load_village

    return load_village(
        source,
        select=read_pairs("--select", select) or None,
        columns=read_pairs("--column", columns) or None,
        sheet=sheet,
        encoding=encoding,
    )


def read_parameters(file: Path | None, settings: list[str] | None) -> dict[str, float]:
    """The file's values, overridden by those of --set. They may stand under [parameters]."""
    from cystiagent.inputs.toml import read_toml
    from cystiagent.parameters import check_parameters

    values = {}
    if file is not None:
        table = read_toml(file)
        if list(map(plain_name, table)) == ["parameters"]:
            (table,) = table.values()
        with located(file):
            values = check_parameters(table)
    pairs = read_pairs("--set", settings)
    with located("--set"):
        return values | check_parameters(pairs)
