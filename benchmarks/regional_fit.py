"""The regional fit: the values that 29 villages of northern Peru share, from their baselines.

`python -m benchmarks.regional_fit` makes calibration/northern-peru again, in about six minutes on
two cores. It needs CYSTIAGENT_REFERENCE_DATA, and stores none of those data.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import cystiagent as ca
from benchmarks.field_data import baseline_villages
from cystiagent.batch import Arrays, Batch
from cystiagent.engine.driver.experiment import Experiment, Runs, parameter_rows
from cystiagent.engine.driver.readings import Readings
from cystiagent.model.biology import FIELD
from cystiagent.model.bundled import bundled_folder
from cystiagent.model.parameters import PARAMETERS, REGIONAL, SEROLOGY, TUNING, defaults
from cystiagent.stats.intervals import BAND
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import CalibrationSettings
from cystiagent.studies.calibration import diagnosis
from cystiagent.studies.calibration.field.neighbours import usual_levels
from cystiagent.studies.calibration.field.prepared import shares_found
from cystiagent.studies.calibration.field.prior import LEVELS
from cystiagent.studies.calibration.methods import smc
from cystiagent.studies.calibration.proposals import Keys, Points, fresh_keys
from cystiagent.studies.calibration.targets import surveying
from cystiagent.studies.common.regional import REGION, REGION_IN_WORDS

SAMPLES, STAGES, KEPT, SEED = 80_000, 10, 1_000, 1  # each sample is a run of every village
_BURN_IN, _SURVEY_WEEKS = 400, range(0, 209, 26)
_MEANS = ("taeniasis", "pig_cysticercosis", "piglets", "older pigs", "pig_tongue")
_TRENDS = ("prop_corrals", "prop_latrines")
SUMMARIES = (
    *(f"mean of {name}" for name in _MEANS),
    "SD of antibodies",
    *(f"slope of antibodies on {name}" for name in _TRENDS),
)
SPREAD = "spread"  # the SD of the logarithm of pig_exposure between villages
_RECORDED = ("pig_light", "pig_heavy", "shedders", "contaminated_sites")


def priors(biology: str) -> dict[str, tuple[float, float]]:
    """The field biology's chances are uniform in their logarithms, and the rest are uniform."""
    ranges = {name: PARAMETERS[name].range(biology) for name in REGIONAL} | {
        "corral_always": (0, 0.6)
    }
    if biology == FIELD:
        return ranges | {SPREAD: (0, 0.5)}
    return ranges | dict.fromkeys(SEROLOGY, (0, 0.1))  # no fit comes near the usual end of 0.5


@dataclass(frozen=True)
class Region:
    """Villages that share values. Their surveys are compared through SUMMARIES."""

    villages: Sequence[ca.Village]
    experiments: Sequence[Experiment]
    biology: str
    scales: NDArray[np.float64]
    chunk_size = 100

    @classmethod
    def of(cls, villages: Sequence[ca.Village], biology: str) -> "Region":
        """A summary's scale is its SD by chance alone, at the field biology's starting values."""
        experiments = [
            Experiment.of(
                replace(one, observed={}),
                [surveying(one.observed, _SURVEY_WEEKS)],
                _SURVEY_WEEKS[-1],
                _BURN_IN,
                _RECORDED,
            )
            for one in villages
        ]
        pilot, generator = (
            cls(villages, experiments, FIELD, np.ones(1)),
            np.random.default_rng(SEED),
        )
        found = pilot.run({SPREAD: np.full(200, 0.25)}, fresh_keys(generator, 200), generator)
        scales = pilot.summaries(pilot.shares(found)).std(axis=(0, 1))
        return cls(villages, experiments, biology, scales)

    @property
    def runs_each(self) -> int:
        return len(self.villages)

    @property
    def dimensions(self) -> int:
        return len(priors(self.biology))

    @property
    def targets(self) -> NDArray[np.float64]:
        observed = [
            {name: seen.share for name, seen in one.observed.items()} for one in self.villages
        ]
        return self.summaries(observed)

    def values(self, points: Points) -> dict[str, NDArray[np.float64]]:
        values = {}
        for point, (name, (low, high)) in zip(points.T, priors(self.biology).items(), strict=True):
            by_ratio = self.biology == FIELD and name in (*TUNING, *SEROLOGY)
            values[name] = low * (high / low) ** point if by_ratio else low + (high - low) * point
        return values

    def simulate(self, points: Points, keys: Keys, generator: np.random.Generator) -> Arrays:
        return {"data": self.summaries(self.shares(self.run(self.values(points), keys, generator)))}

    def run(
        self, values: dict, keys: Keys, generator: np.random.Generator
    ) -> list[tuple[Runs, Readings]]:
        shared = {name: one for name, one in values.items() if name in PARAMETERS}
        found = []
        for place, (village, experiment) in enumerate(
            zip(self.villages, self.experiments, strict=True)
        ):
            exposure = np.exp(values.get(SPREAD, 0) * generator.normal(size=len(keys)))
            own = defaults(self.biology) | shared | {**village.parameters, "pig_exposure": exposure}
            runs = Runs(keys ^ np.uint64(place), parameter_rows(own, len(keys)))
            found.append((runs, Readings.of(experiment, runs)))
        return found

    def shares(self, found: Sequence[tuple[Runs, Readings]]) -> list[dict]:
        """For each village, what each of its surveys finds, as [run, survey week]."""
        shares = []
        for village, (_, readings) in zip(self.villages, found, strict=True):
            own = shares_found(readings.surveys, village.observed.values(), None)
            shares.append(dict(zip(village.observed, np.moveaxis(own, -1, 0), strict=True)))
        return shares

    def summaries(self, shares: Sequence[dict]) -> NDArray[np.float64]:
        """A village's antibodies are the mean of its piglets' and its older pigs'."""
        means = [
            np.nanmean([one[name] for one in shares if name in one], axis=0) for name in _MEANS
        ]
        antibodies = np.array(
            [np.nanmean([one["piglets"], one["older pigs"]], axis=0) for one in shares]
        )
        slopes = []
        for name in _TRENDS:
            trait = np.array([village.parameters[name] for village in self.villages])
            centred = trait - trait.mean()
            slopes.append(np.tensordot(centred, antibodies, 1) / (centred @ centred))
        return np.stack([*means, antibodies.std(axis=0), *slopes], axis=-1)


def fit(
    villages: Sequence[ca.Village], biology: str = FIELD, samples: int = SAMPLES
) -> ca.Calibration:
    """A calibration that any village can be run with."""
    region, batch = Region.of(villages, biology), Batch()
    settings = CalibrationSettings(
        biology=biology,
        region=REGION_IN_WORDS.format(n=len(villages)),
        method="smc",
        seed=SEED,
        runs=samples * len(villages),
        runs_used=samples * len(villages),
        stages=STAGES,
        scaled=True,
        weeks=_SURVEY_WEEKS[-1],
        burn_in=_BURN_IN,
        priors=priors(biology),
        fixed={},
    )
    inputs = Record(ca.Calibration.kind, settings, command="python -m benchmarks.regional_fit")

    def compute() -> ca.Calibration:
        search = smc(region, batch, SEED, samples, STAGES, KEPT)
        return _calibration(inputs, region, search.points, search.weights, search.stages)

    return batch.carry_out(ca.Calibration, inputs, settings.runs_used, compute)


def _calibration(
    inputs: Record, region: Region, points: Points, weights: NDArray[np.float64], stages: list
) -> ca.Calibration:
    generator = np.random.default_rng([SEED, 1])
    drawn = pd.DataFrame(region.values(points) | {"weight": weights})
    central = diagnosis.central_row(drawn)
    estimates = diagnosis.parameter_table(drawn, priors(region.biology), central)
    posterior = drawn.drop(columns=SPREAD, errors="ignore")
    if SPREAD in drawn:  # each draw is then one village of the region
        posterior.insert(
            0, "pig_exposure", np.exp(drawn[SPREAD] * generator.normal(size=len(drawn)))
        )

    rows = generator.choice(len(points), KEPT, p=weights)
    found = region.run(region.values(points[rows]), fresh_keys(generator, KEPT), generator)
    fresh = region.summaries(region.shares(found)).reshape(-1, len(SUMMARIES))
    median, low, high = np.nanquantile(fresh, [0.5, *BAND], axis=0)
    table = {
        "source": "posterior",
        "village": "all",
        "outcome": SUMMARIES,
        "target": region.targets,
    }
    table |= {"median": median, "low": low, "high": high, "miss": median - region.targets}
    settings = inputs.settings.changed(
        representative={name: value for name, value in central.items() if name != SPREAD},
        usual=_usual(region, found),
        neighbours={
            name: defaults(region.biology)[name]
            for name in ("outside_shedders", "import_prev", "light_to_heavy")
        },
    )
    tables = {
        "posterior": posterior,
        "estimates": estimates,
        "fit": pd.DataFrame(table),
        "stages": pd.DataFrame(stages),
    }
    return ca.Calibration(replace(inputs, settings=settings, tables=tables))


def _usual(region: Region, found: Sequence[tuple[Runs, Readings]]) -> dict[str, float]:
    """The mean over villages, draws and weeks."""
    rows = [
        [
            *usual_levels(runs, readings).mean(axis=0),
            (readings.mean("shedders")[:, 0] / readings.population("people")).mean(),
            readings.mean("contaminated_sites").mean() / len(village),
        ]
        for village, (runs, readings) in zip(region.villages, found, strict=True)
    ]
    names = (*LEVELS, "shedders_per_person", "sites_per_household")
    return dict(zip(names, np.mean(rows, axis=0).tolist(), strict=True))


if __name__ == "__main__":
    fitted = fit(baseline_villages())
    fitted.save(bundled_folder("calibration") / REGION, overwrite=True)
    print(fitted.estimates(), fitted.goodness_of_fit(), fitted.settings["usual"], sep="\n")
