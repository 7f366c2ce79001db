"""The closing section of every report."""

import shlex
from collections.abc import Mapping, Sequence

import pandas as pd

from cystiagent.checks.quantities import Quantity
from cystiagent.formats.wording import number
from cystiagent.locale.language import tr, translated
from cystiagent.model.biology import FIELD
from cystiagent.model.parameters import PARAMETERS, REGIONAL
from cystiagent.model.village import Village
from cystiagent.report.page import Block, Bullets, Code, Section, Table
from cystiagent.storage.settings import ModelSettings
from cystiagent.storage.study import Study

_ONCE = ("--out", "--scheduler")


def village_title(village: Village) -> str:
    return tr("{name} (synthetic layout)", name=village.name) if village.synthetic else village.name


def biology_of(study: Study[ModelSettings]) -> str:
    return study._settings.biology


def biology_words(study: Study[ModelSettings]) -> str:
    return tr("field biology") if biology_of(study) == FIELD else tr("paper biology")


def parameter_block(
    study: Study[ModelSettings],
    values: Mapping[str, float],
    varied: Mapping[str, str] | None = None,
) -> Table:
    """Results from before a parameter was added ran as they do with its default."""
    drawn = study._record.tables.get("posterior", () if varied else REGIONAL)
    shown = {name: number(parameter.default, 4) for name, parameter in PARAMETERS.items()}
    shown |= dict.fromkeys(drawn, tr("drawn from the calibration")) | dict(varied or {})
    shown |= {name: number(value, 4) for name, value in values.items()}
    cells = pd.DataFrame(
        [(name, shown[name], tr(own.unit), tr(own.meaning)) for name, own in PARAMETERS.items()],
        columns=[tr("Parameter"), tr("Value"), tr("Unit"), tr("Meaning")],
    )
    caption = tr("Parameter values ({biology})", biology=biology_words(study))
    return Table(cells, caption, folded=True)


def quantity_block(
    table: Sequence[Quantity], values: Mapping[str, float], caption: str = ""
) -> Table:
    """The parameters of an aggregate model, with its paper's symbols."""
    cells = pd.DataFrame(
        [
            (row.name, row.symbol, number(values[row.name], 4), row.unit, row.meaning)
            for row in table
        ],
        columns=[tr("Parameter"), tr("Symbol"), tr("Value"), tr("Unit"), tr("Meaning")],
    )
    return Table(cells, caption or tr("Parameter values"), folded=True)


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
            tr(
                "This command made these results. Run from the same folder as before, it makes "
                "them again in a new one:"
            ),
            Code(_repeatable(study.command)),
        ]
    blocks += [
        tr(
            "results.h5 holds every input, and the package version ({package_version}). To read "
            "it, start Python in the folder of this report:",
            package_version=study.package_version,
        ),
        Code('import cystiagent as ca\nresults = ca.load_results("results.h5")\nresults.settings'),
    ]
    notes = [
        f"{village.name}: {translated(note)}"
        for village in study.villages
        for note in village.notes
    ]
    if notes:
        blocks += [tr("When the census was read:"), Bullets(notes)]
    return Section(tr("How to run it again"), [*blocks, *details])
