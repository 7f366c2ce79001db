"""The closing section of every report."""

import shlex
from collections.abc import Mapping, Sequence

import pandas as pd

from cystiagent.checks.quantities import Quantity
from cystiagent.formats.wording import number
from cystiagent.model.biology import PAPER
from cystiagent.model.parameters import PARAMETERS, REGIONAL
from cystiagent.model.village import Village
from cystiagent.report.page import Block, Bullets, Code, Section, Table
from cystiagent.storage.study import Study

_ONCE = ("--out", "--scheduler")


def village_title(village: Village) -> str:
    return f"{village.name} (synthetic layout)" if village.synthetic else village.name


def biology_of(study: Study) -> str:
    return str(study.settings.get("biology", PAPER))


def parameter_block(
    study: Study, values: Mapping[str, float], varied: Mapping[str, str] | None = None
) -> Table:
    """Results from before a parameter was added ran as they do with its default."""
    drawn = study._record.tables.get("posterior", () if varied else REGIONAL)
    shown = {name: number(one.default, 4) for name, one in PARAMETERS.items()}
    shown |= dict.fromkeys(drawn, "drawn from the calibration") | dict(varied or {})
    shown |= {name: number(value, 4) for name, value in values.items()}
    rows = [
        {
            "Parameter": name,
            "Value": shown[name],
            "Unit": PARAMETERS[name].unit,
            "Meaning": PARAMETERS[name].meaning,
        }
        for name in PARAMETERS
    ]
    return Table(pd.DataFrame(rows), f"Parameter values ({biology_of(study)} biology)", folded=True)


def quantity_block(
    table: Sequence[Quantity], values: Mapping[str, float], caption: str = "Parameter values"
) -> Table:
    """The parameters of an aggregate model, with its paper's symbols."""
    rows = [
        (one.name, one.symbol, number(values[one.name], 4), one.unit, one.meaning) for one in table
    ]
    cells = pd.DataFrame(rows, columns=["Parameter", "Symbol", "Value", "Unit", "Meaning"])
    return Table(cells, caption, folded=True)


def _repeatable(command: str) -> str:
    """Without the options that hold only once: the folder is now full, and a cluster is gone."""
    kept, words = [], iter(shlex.split(command))
    for word in words:
        if word in _ONCE:
            next(words, None)
        elif word.partition("=")[0] not in (*_ONCE, "--overwrite"):
            kept.append(word)
    return shlex.join(kept)


def run_it_again(study: Study, *details: Block) -> Section:
    blocks: list[Block] = []
    if study.command:
        blocks += [
            "This command made these results. Run from the same folder as before, it makes them "
            "again in a new one:",
            Code(_repeatable(study.command)),
        ]
    blocks += [
        f"results.h5 holds every input, and the package version ({study.package_version}). "
        "To read it, start Python in the folder of this report:",
        Code('import cystiagent as ca\nresults = ca.load_results("results.h5")\nresults.settings'),
    ]
    if notes := [f"{one.name}: {note}" for one in study.villages for note in one.notes]:
        blocks += ["When the census was read:", Bullets(notes)]
    return Section("How to run it again", [*blocks, *details])
