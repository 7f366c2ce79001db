"""cystiagent parameters"""

from typing import Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.printing import print_json, print_table


def parameters(
    values: options.Values,
    json: options.Json = False,
    biology: Annotated[str, typer.Option(metavar="paper|field")] = "paper",
) -> None:
    """List every parameter with its value, unit, range and source."""
    from cystiagent.model.parameters import parameter_table

    given = values.read()
    table = parameter_table(biology)
    table["value"] = table["name"].map(given).astype(float).fillna(table["value"])
    table.loc[table["name"].isin(list(given)), "source"] = "set by you"
    if json:
        print_json(table)
        return
    table["value"] = table["value"].map("{:g}".format)
    ranges = table["low"].map("{:g}".format) + " to " + table["high"].map("{:g}".format)
    table["plausible range"] = ranges.where(table["low"].notna(), "")
    print_table(table[["name", "value", "unit", "plausible range", "meaning", "source"]])
