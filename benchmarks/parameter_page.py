"""Writes docs/parameters.md from the parameter table: `python -m benchmarks.parameter_page`."""

from itertools import groupby
from pathlib import Path

from cystiagent.model.biology import BIOLOGIES
from cystiagent.model.parameters import PARAMETERS, Parameter

PAGE = Path(__file__).parent.parent / "docs" / "parameters.md"
_OPENING = """\
# Parameters

<!-- Written by `python -m benchmarks.parameter_page`. -->

`cystiagent parameters` prints this table. Names are the codes of Pray et al. (2020), with \
underscores or hyphens. Set them with `--set home_range=60`, in a TOML file given with `--params`, \
or under `[parameters]` in a `village.toml`; the earlier of these wins. The NetLogo model's \
`humans-per-household` and `pigs-per-household` are [accepted too](netlogo.md#names).

The field biology has the paper's value wherever its column is empty. For the tuning values, the \
two `_sero` chances, `corral_always` and `latrine_use`, its runs draw from the \
[regional fit](calibration.md#the-regional-fit), unless you set them.

Brackets hold the plausible range. It serves as the range in sensitivity analysis, and as the \
prior in calibration. It limits nothing: any valid value can be set.
"""


def _value(parameter: Parameter, biology: str) -> str:
    ends = parameter.range(biology)
    return f"{parameter.value(biology):g}" + (" ({:g} to {:g})".format(*ends) if ends else "")


def page() -> str:
    lines = [_OPENING]
    for group, members in groupby(PARAMETERS.values(), lambda parameter: parameter.group):
        lines.append(f"## {group.capitalize()}\n")
        lines.append("| Name | Meaning | Paper biology | Field biology | Unit | Valid | Source |")
        lines.append("|---" * 7 + "|")
        for one in members:
            paper, field = (_value(one, biology) for biology in BIOLOGIES)
            valid = f"{one.bounds.low:,g} to {one.bounds.high:,g}"
            cells = [
                f"`{one.name}`",
                one.meaning,
                paper,
                field if one.field else "",
                one.unit,
                valid,
            ]
            lines.append(f"| {' | '.join(cells)} | {one.source} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
