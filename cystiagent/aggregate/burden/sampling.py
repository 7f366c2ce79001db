"""Values of the inputs: one row of means, or one row for each Monte Carlo draw."""

import zlib
from collections.abc import Mapping

import numpy as np
import pandas as pd

from cystiagent.aggregate.burden.distributions import Uncertain, distribution, mean_of
from cystiagent.aggregate.burden.inputs import CARE_SHARES
from cystiagent.checks.limits import require_memory
from cystiagent.messages import said

# Stays vary between patients, and average out: their spread is no doubt about the total.
_PER_PATIENT = "hospital_days"
_BYTES_PER_DRAW = 1_200
CARE_GROUPS = ("healer_only", "doctor_only", "doctor_and_healer")


def varied(parameters: Mapping[str, Uncertain]) -> dict[str, str]:
    return {
        name: value
        for name, value in parameters.items()
        if isinstance(value, str) and name != _PER_PATIENT
    }


def at_means(parameters: Mapping[str, Uncertain]) -> pd.DataFrame:
    """The inputs, and the expected numbers of patients by the care that they get."""
    values = _with_patients(pd.DataFrame(_means(parameters), index=[0]))
    values[list(CARE_GROUPS)] = np.outer(values["outpatients"], _care_shares(parameters))
    return values


def draw(parameters: Mapping[str, Uncertain], draws: int, seed: int) -> pd.DataFrame:
    """As `at_means`, but drawn. Changing one input leaves the draws of the others as they were."""
    require_memory(_BYTES_PER_DRAW * draws, said("{draws:,} draws", draws=draws))
    drawn = {
        name: distribution(text).rvs(draws, random_state=_stream(seed, name))
        for name, text in varied(parameters).items()
    }
    values = _with_patients(pd.DataFrame(_means(parameters) | drawn, index=range(draws)))
    shares = _care_shares(parameters)
    fraction, whole = np.modf(values["outpatients"].to_numpy())
    # The last class, which gets no care, takes whatever chance is left.
    split = _stream(seed, "care").multinomial(whole.astype(np.int64), [*shares, 0])[:, :-1]
    # Dropping the fraction of a patient would understate the cost of care in a small place.
    values[list(CARE_GROUPS)] = split + np.outer(fraction, shares)
    return values


def _means(parameters: Mapping[str, Uncertain]) -> dict[str, float]:
    return {name: mean_of(value) for name, value in parameters.items()}


def _with_patients(values: pd.DataFrame) -> pd.DataFrame:
    patients = values["population"] * values["epilepsy_prevalence"] * values["ncc_share"]
    inpatients = patients * values["hospitalised_share"]
    return values.assign(
        patients=patients, inpatients=inpatients, outpatients=patients - inpatients
    )


def _care_shares(parameters: Mapping[str, Uncertain]) -> list[float]:
    return [mean_of(parameters[name]) for name in CARE_SHARES]


def _stream(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(purpose.encode()), seed])
