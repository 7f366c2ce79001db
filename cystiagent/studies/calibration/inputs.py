"""What every calibration starts from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypedDict

from cystiagent import defaults
from cystiagent.checks.limits import SOME_WEEKS
from cystiagent.model.village import Village
from cystiagent.studies.common.inputs import Inputs


class _FitSettings(TypedDict):
    seed: int
    burn_in: int
    weeks: int
    fixed: dict[str, float]


@dataclass(frozen=True)
class FitInputs(Inputs[Sequence[Village], dict[str, float]]):
    """The place is one or more villages, and the values are those held fixed in all of them."""

    weeks: int = defaults.FIT_WEEKS

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(weeks=SOME_WEEKS.read_whole("weeks", self.weeks))

    def held_in(self, village: Village, fitted: Collection[str] = ()) -> dict[str, float]:
        """The fixed values, and those of the village's own that are not `fitted`."""
        values = {**village.parameters, **self.values}
        return {name: value for name, value in values.items() if name not in fitted}

    def settings(self) -> _FitSettings:
        return _FitSettings(
            seed=self.seed, burn_in=self.burn_in, weeks=self.weeks, fixed=self.values
        )
