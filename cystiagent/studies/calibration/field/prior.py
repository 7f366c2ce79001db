"""What is believed of a village before its survey.

Where the neighbours are as endemic as the village, most pairs of factors give either no
transmission or a saturated one. So the prior is put on how endemic the village is and on
`pork_risk`, and `pig_exposure` is whatever gives that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from cystiagent.messages import stored
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.parameters import FACTORS, PARAMETERS, REGIONAL
from cystiagent.model.ranges import Ranges, values_at
from cystiagent.model.village import Village
from cystiagent.studies.calibration.proposals import Keys, Points
from cystiagent.studies.calibration.targets import baseline_surveys
from cystiagent.studies.common.regional import regional_fit
from cystiagent.studies.common.tuning import weighted_rows

Values = dict[str, Any]  # a number, or one for each run
LEVELS = ("diluted_shedders", "pig_light", "pig_heavy")

# SDs of logarithms. The first is of the pressure on pigs, relative to the region's.
PRESSURE_SD, PORK_SD, NARROW_PORK_SD = 1.1, 0.7, 0.3
ONLY_PIGS = stored(
    "note.only-pigs-surveyed",
    "Only pigs were surveyed, so infected pork is taken to be about as risky as in northern Peru. "
    "The figures for people rest on that, and a stool survey would test it.",
)
_HIGHEST = {name: parameter.bounds.high for name, parameter in PARAMETERS.items()}
_MOST_SDS = 3.0
# About how pigs' infection answers to shedders, and people's to infected pigs. The value only
# shapes the prior: the neighbours are found for whatever factors result.
_RESPONSE = 0.7


def neighbours_at(levels: NDArray[np.float64], regional: Mapping[str, float]) -> Values:
    """What comes in from neighbours whose LEVELS are so many times the region's."""
    shedders, light, heavy = levels.T
    lightly = regional["import_prev"] * regional["light_to_heavy"] * light
    heavily = regional["import_prev"] * (1 - regional["light_to_heavy"]) * heavy
    return {
        "outside_shedders": np.minimum(
            regional["outside_shedders"] * shedders, _HIGHEST["outside_shedders"]
        ),
        "import_prev": np.minimum(lightly + heavily, 1.0),
        "light_to_heavy": lightly / (lightly + heavily),
    }


@dataclass(frozen=True)
class Prior:
    """A point of the unit cube holds the pressure, then `pork_risk`, and then the `ranges`.

    The `derived_factor` follows from the pressure. Without it, or without `pork_sd`, that
    coordinate is absent. The shared values are a draw from the regional fit, chosen by the key.
    """

    fixed: Mapping[str, float]
    ranges: Ranges
    derived_factor: str | None
    pork_sd: float | None
    shared: Mapping[str, NDArray[np.float64]]
    shared_weights: NDArray[np.float64]
    regional: Mapping[str, float]  # the region's own values of the parameters that are tied

    @classmethod
    def of(cls, fixed: Mapping[str, float], ranges: Ranges, villages: Sequence[Village]) -> Self:
        region = regional_fit()
        assert region.settings.neighbours
        taken = {*fixed, *ranges}
        free = [name for name in FACTORS if name not in taken]
        hosts = {TESTS[survey.test].host for survey in baseline_surveys(*villages)}
        posterior = region.tables["posterior"]
        return cls(
            fixed,
            dict(sorted(ranges.items(), key=lambda item: item[0] not in FACTORS)),
            free[0] if free else None,
            (PORK_SD if "people" in hosts else NARROW_PORK_SD) if len(free) == 2 else None,
            {name: posterior[name].to_numpy() for name in REGIONAL if name not in taken},
            posterior["weight"].to_numpy(),
            region.settings.neighbours,
        )

    @property
    def dimensions(self) -> int:
        return self._normals + len(self.ranges)

    @property
    def _normals(self) -> int:
        return (self.derived_factor is not None) + (self.pork_sd is not None)

    def features(self, points: Points, keys: Keys) -> NDArray[np.float64]:
        """Terms of which a village's usual levels are a smooth function, for each run."""
        scores = np.column_stack([self._scores(points), 4 * points[:, self._normals :] - 2])
        first, second = scores[:, 0], scores[:, 1:2].sum(axis=1)
        curved = [first**2, first**3 / 3, first * second, second**2]
        rows = weighted_rows(self.shared_weights, keys)
        shared = [
            (draws[rows] - draws.mean()) / (draws.std() or 1) for draws in self.shared.values()
        ]
        return np.column_stack([np.ones(len(points)), scores, *curved, *shared])

    def values(self, points: Points, keys: Keys, levels: NDArray[np.float64]) -> Values:
        """All that is drawn. `levels` are each run's usual LEVELS, relative to the region's."""
        shedders, _, heavy = levels.T
        rows = weighted_rows(self.shared_weights, keys)
        drawn: Values = {}
        scores = self._scores(points)
        if self.derived_factor:
            source = shedders if self.derived_factor == "pig_exposure" else heavy
            drawn[self.derived_factor] = np.exp(PRESSURE_SD * scores[:, 0]) / source**_RESPONSE
        if self.pork_sd:
            drawn["pork_risk"] = np.exp(self.pork_sd * scores[:, 1])
        drawn |= values_at(self.ranges, points[:, self._normals :])
        tied = neighbours_at(levels, self.regional)
        drawn |= {
            name: values for name, values in tied.items() if name not in {*self.fixed, *drawn}
        }
        drawn |= {name: values[rows] for name, values in self.shared.items()}
        return {
            name: np.minimum(values, _HIGHEST.get(name, np.inf)) for name, values in drawn.items()
        }

    def _scores(self, points: Points) -> NDArray[np.float64]:
        return np.asarray(ndtri(points[:, : self._normals]).clip(-_MOST_SDS, _MOST_SDS))
