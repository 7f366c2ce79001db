"""The parameter values that a village is run with, and whether they were fitted to it."""

from collections.abc import Mapping
from dataclasses import dataclass

from cystiagent.parameters import DEFAULTS, TUNING, check_parameters
from cystiagent.village.village import Village


@dataclass(frozen=True)
class Tuning:
    values: dict[str, float]
    notes: list[str]


def tuning_for(village: Village, parameters: Mapping[str, object] | None) -> Tuning:
    """The defaults, overridden by the village's own values, and those by `parameters`."""
    given = {**village.parameters, **check_parameters(parameters)}
    unfitted = [name for name in TUNING if name not in given]
    notes = []
    if unfitted and not (village.synthetic and village.name == "example"):
        notes.append(
            f"The tuning values ({', '.join(unfitted)}) were not fitted to this village. They fit "
            "the example village of 111 households, and village-wide exposure depends on village "
            "size, so prevalences and effects may be far off."
        )
    return Tuning({**DEFAULTS, **given}, notes)
