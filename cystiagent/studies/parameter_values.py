"""The parameter values that a village is run with, and whether they were fitted to it."""

import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cystiagent.engine.driver.experiment import parameter_rows, run_keys
from cystiagent.errors import InputError
from cystiagent.model.bundled import bundled_folder
from cystiagent.model.parameters import DEFAULTS, TUNING, check_parameters
from cystiagent.model.village import Village
from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import FILE_NAME, Record, read_record
from cystiagent.storage.study import Study
from cystiagent.studies.same_village import same_village

CalibrationSource = Study | Folder | None

_POSTERIOR_STREAM = (0,)
_WHY = "Village-wide exposure depends on village size, so prevalences and effects may be far off."


@dataclass(frozen=True)
class Tuning:
    """The `values` of all runs, and a `posterior` from which each run draws the others."""

    values: dict[str, float]
    posterior: pd.DataFrame | None
    notes: list[str]

    def draws(self, seed: int, start: int, stop: int) -> dict[str, NDArray[np.float64]]:
        """What runs start to stop - 1 draw. A draw depends only on the seed and the run."""
        if self.posterior is None:
            return {}
        points = run_keys(seed, start, stop, _POSTERIOR_STREAM) / 2.0**64
        limits = self.posterior["weight"].to_numpy().cumsum()
        rows = np.searchsorted(limits, points * limits[-1])
        return {
            name: self.posterior[name].to_numpy()[rows]
            for name in self.posterior
            if name != "weight"
        }

    def rows(self, seed: int, start: int, stop: int) -> NDArray[np.float64]:
        return parameter_rows({**self.values, **self.draws(seed, start, stop)}, stop - start)

    def tables(self) -> dict[str, pd.DataFrame]:
        """What a results file must hold, besides the values, for its runs to be repeated."""
        return {} if self.posterior is None else {"posterior": self.posterior}


def tuning_for(
    village: Village,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
) -> Tuning:
    """Defaults, overridden in turn by the village's values, the calibration and `parameters`.

    A bundled village has its own calibration, unless `calibration` is another or "none".
    """
    given = check_parameters(parameters)
    fit = _find_calibration(village, calibration)
    if fit is None or "posterior" not in fit.tables:
        if representative:
            raise InputError("a representative set comes from a calibration. Give --calibration.")
        own = {**village.parameters, **given}
        return Tuning({**DEFAULTS, **own}, None, _unfitted(own))
    if fit.kind != "calibration":  # earlier results, to be run again
        fitted_with, notes = fit.settings["parameters"], []
    else:
        fitted_with = {**village.parameters, **fit.settings["fixed"]}
        notes = _mismatches(village, fit, given) + fit.settings["cautions"]
        if replaced := [name for name in village.parameters if name in fit.tables["posterior"]]:
            notes.append(f"The calibration replaces the village's own {', '.join(replaced)}.")
    values = {**DEFAULTS, **fitted_with}
    if representative:
        if "representative" not in fit.settings:
            raise InputError(
                "these results hold no representative set. Give the calibration itself."
            )
        return Tuning(values | fit.settings["representative"] | given, None, notes)
    posterior = fit.tables["posterior"].drop(columns=list(given), errors="ignore")
    values = {name: value for name, value in (values | given).items() if name not in posterior}
    return Tuning(values, posterior if posterior.shape[1] > 1 else None, notes)


def single_set(
    village: Village, parameters: Mapping[str, object] | None, calibration: CalibrationSource
) -> Tuning:
    """One value for every parameter: the representative set where there is a calibration."""
    tuning = tuning_for(village, parameters, calibration)
    return (
        tuning if tuning.posterior is None else tuning_for(village, parameters, calibration, True)
    )


def _find_calibration(village: Village, source: CalibrationSource) -> Record | None:
    if source is None:
        fit = _bundled_calibration(village.name)
        if fit is None or not same_village(village, fit.villages[0]):
            return None
        return fit if village.observed == fit.villages[0].observed else None
    if isinstance(source, str) and source.lower() == "none":
        return None
    if not isinstance(source, Study | str | os.PathLike) or str(source).endswith(".csv"):
        raise InputError("a calibration is the folder that `calibrate` wrote, or what it returned.")
    fit = source._record if isinstance(source, Study) else read_record(source)
    if fit.kind != "calibration" and not (isinstance(source, Study) and fit.kind == "run"):
        raise InputError(f"{source} is not a calibration. Give a folder that `calibrate` wrote.")
    return fit


@functools.cache
def _bundled_calibration(name: str) -> Record | None:
    files = {
        path.parent.name: path for path in bundled_folder("calibration").glob(f"*/{FILE_NAME}")
    }
    return read_record(files[name]) if name in files else None


def _unfitted(own: Mapping[str, float]) -> list[str]:
    if unfitted := [name for name in TUNING if name not in own]:
        return [
            f"The tuning values ({', '.join(unfitted)}) were not fitted to this village, but to "
            f"one of 111 households. {_WHY} Fit them with `cystiagent calibrate`."
        ]
    return []


def _mismatches(village: Village, fit: Record, given: Mapping[str, float]) -> list[str]:
    if not any(same_village(village, other) for other in fit.villages):
        names = ", ".join(other.name for other in fit.villages)
        return [
            f"The tuning values were not fitted to this village as it now stands, but to {names}, "
            f"whose census or parameters differ. {_WHY}"
        ]
    at_fit = {**DEFAULTS, **village.parameters, **fit.settings["fixed"]}
    drawn = fit.tables["posterior"].columns
    changed = [name for name, value in given.items() if name in drawn or value != at_fit[name]]
    if changed and not set(TUNING) <= set(given):
        return [
            f"The calibration was made with other values of {', '.join(changed)}, so the "
            "prevalence before intervention may no longer match the village's."
        ]
    return []
