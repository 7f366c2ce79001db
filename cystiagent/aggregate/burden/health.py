"""Cases, deaths and disability-adjusted life years of epilepsy due to neurocysticercosis."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import exprel

from cystiagent.aggregate.burden.demography import SEXES, people_in
from cystiagent.aggregate.burden.place import Place

# A year lived at age x weighs SCALE * x * exp(-DECAY * x).
_WEIGHT_SCALE, _WEIGHT_DECAY = 0.1658, 0.04


def counted_years(age: float, years: float, age_weighting: bool, discount_rate: float) -> float:
    """What `years` from `age` onwards count for, once weighted and discounted."""
    if not age_weighting:
        return years * float(exprel(-discount_rate * years))
    decay = _WEIGHT_DECAY + discount_rate
    area = decay * age + 1 - math.exp(-decay * years) * (decay * (age + years) + 1)
    return _WEIGHT_SCALE * math.exp(-_WEIGHT_DECAY * age) * area / decay**2


def by_stratum(place: Place, values: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """For each age band and sex, a year's outcomes for each row of `values`."""
    treated = values["treated_share"]
    disability = (
        treated * values["disability_weight_treated"]
        + (1 - treated) * values["disability_weight_untreated"]
    )
    method, everyone = (place.age_weighting, place.discount_rate), people_in(place.age_bands)
    for band in place.age_bands:
        for sex in SEXES:
            duration, death_age = band[f"{sex}_duration"], band["death_age"]
            remaining = np.interp(death_age, place.life_table["ages"], place.life_table[f"{sex}s"])
            cases = values["patients"] * (band[f"{sex}s"] / everyone / duration)
            deaths = cases * values["case_fatality"]
            yld = cases * disability * counted_years(band["onset_age"], duration, *method)
            yll = deaths * counted_years(death_age, float(remaining), *method)
            outcomes = {"incident_cases": cases, "deaths": deaths, "yld": yld, "yll": yll}
            yield band["ages"], sex, pd.DataFrame({**outcomes, "daly": yld + yll})


def health_burden(place: Place, values: pd.DataFrame) -> pd.DataFrame:
    """The outcomes of all strata together."""
    return sum(outcomes for _, _, outcomes in by_stratum(place, values))
