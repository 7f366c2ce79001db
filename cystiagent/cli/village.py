"""Check a census, make a synthetic village, or list the bundled ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.cli.output import Destination, TranslatedOutput
from cystiagent.cli.printing import print_json, print_notes, print_table


def check(
    village: options.VillageName = "example", *, census: options.Census, output: TranslatedOutput
) -> None:
    """Show how a census is read, with its density and a map."""
    from cystiagent.studies.village_check import check_village

    checked = check_village(census.load(village))
    with output.folder("village") as folder:
        output.finish(checked, folder, checked.overview(counts=True), checked.facts())


def generate(
    households: Annotated[int, typer.Option(help="The size of the village.")] = 110,
    layout: Annotated[str, typer.Option(metavar="clustered|roadside|scattered")] = "clustered",
    neighbours: Annotated[
        str, typer.Option(metavar="NUMBER", help="Density: mean households within 100 m of one.")
    ] = "12",
    name: Annotated[str | None, typer.Option(help="The village's name.")] = None,
    seed: options.Seed = defaults.SEED,
    *,
    values: options.Values,
    destination: Destination,
) -> None:
    """Write a synthetic village, as a folder that the other commands take."""
    from cystiagent.census import generate_village
    from cystiagent.checks.numbers import Bounds
    from cystiagent.storage.village import save_village

    parameters = values.read()
    village = generate_village(households, layout, Bounds().read("neighbours", neighbours), seed)
    village = replace(village, name=name or village.name, parameters=parameters)
    with destination.folder("village") as folder:
        save_village(village, folder, overwrite=True)
    print_notes(village.notes)
    if destination.json:
        print_json({"name": village.name, "households": len(village), "folder": str(folder)})
    else:
        print(f"{village.description}.\nIts {len(village):,} households are in {folder}.")


def list_(json: options.Json = False) -> None:
    """List the bundled villages."""
    import pandas as pd

    from cystiagent.census import bundled_villages, load_village
    from cystiagent.studies.village_check import surroundings

    table = pd.DataFrame(
        {
            "name": village.name,
            "households": len(village),
            "neighbours": round(surroundings(village)["neighbours"].mean(), 1),
            "synthetic": village.synthetic,
            "description": village.description,
        }
        for village in map(load_village, bundled_villages().values())
    )
    (print_json if json else print_table)(table)


COMMANDS: dict[str, Callable[..., None]] = {"check": check, "generate": generate, "list": list_}
