"""The closing section of every report."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cystiagent.checks.quantities import Quantity
from cystiagent.formats.wording import number
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.village import Village
from cystiagent.report.page import Block, Bullets, Code, Section, Table
from cystiagent.storage.study import Study


def village_title(village: Village) -> str:
    return f"{village.name} (synthetic layout)" if village.synthetic else village.name


def parameter_block(values: Mapping[str, float], varied: Mapping[str, str] | None = None) -> Table:
    rows = [
        {
            "Parameter": name,
            "Value": number(values[name], 4)
            if name in values
            else (varied or {}).get(name, "drawn from the calibration"),
            "Unit": PARAMETERS[name].unit,
            "Meaning": PARAMETERS[name].meaning,
        }
        for name in PARAMETERS
    ]
    return Table(pd.DataFrame(rows), "Parameter values", folded=True)


def quantity_block(
    table: Sequence[Quantity], values: Mapping[str, float], caption: str = "Parameter values"
) -> Table:
    """The parameters of an aggregate model, with its paper's symbols."""
    rows = [
        (one.name, one.symbol, number(values[one.name], 4), one.unit, one.meaning) for one in table
    ]
    cells = pd.DataFrame(rows, columns=["Parameter", "Symbol", "Value", "Unit", "Meaning"])
    return Table(cells, caption, folded=True)


def run_it_again(study: Study, *details: Block) -> Section:
    blocks: list[Block] = []
    if study.command:
        blocks += ["This command made these results:", Code(study.command)]
    blocks += [
        f"results.h5 holds every input, and the package version ({study.package_version}). "
        "To read it in Python:",
        Code('import cystiagent as ca\nresults = ca.load_results("results.h5")\nresults.settings'),
    ]
    if notes := [f"{one.name}: {note}" for one in study.villages for note in one.notes]:
        blocks += ["When the census was read:", Bullets(notes)]
    return Section("How to run it again", [*blocks, *details])
