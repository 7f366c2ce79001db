"""Writes docs/parameters.md from the parameter table: `python -m benchmarks.parameter_page`."""

from itertools import groupby
from pathlib import Path

from cystiagent.model.parameters import PARAMETERS

PAGE = Path(__file__).parent.parent / "docs" / "parameters.md"
_OPENING = """\
# Parameters

<!-- Written by `python -m benchmarks.parameter_page`. -->

`cystiagent parameters` prints this table. Names are the codes of Pray et al. (2020), with \
underscores or hyphens. Set them with `--set home_range=60`, in a TOML file given with `--params`, \
or under `[parameters]` in a `village.toml`; the earlier of these wins. The NetLogo model's \
`humans-per-household` and `pigs-per-household` are [accepted too](netlogo.md#names).

The plausible range serves as the range in sensitivity analysis and as the prior in calibration. \
It limits nothing: any valid value can be set.
"""


def page() -> str:
    lines = [_OPENING]
    for group, members in groupby(PARAMETERS.values(), lambda parameter: parameter.group):
        lines.append(f"## {group.capitalize()}\n")
        lines.append("| Name | Meaning | Default | Unit | Plausible | Valid | Source |")
        lines.append("|---" * 7 + "|")
        for one in members:
            plausible = "{:g} to {:g}".format(*one.plausible) if one.plausible else ""
            valid = f"{one.bounds.low:,g} to {one.bounds.high:,g}"
            cells = [f"`{one.name}`", one.meaning, f"{one.default:g}", one.unit, plausible, valid]
            lines.append(f"| {' | '.join(cells)} | {one.source} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
