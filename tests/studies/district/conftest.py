import numpy as np
import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.batch import Batch
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import Settings
from cystiagent.studies.common.epilepsy import read_rate
from cystiagent.studies.common.valuation import Valuation
from cystiagent.studies.district.linked_runs import Linker
from cystiagent.studies.district.values import DistrictInputs

VILLAGES = pd.DataFrame(
    {
        "village": ["Añañuca", "<b>Baja</b>", "=Cruz"],
        "households": [40, 25, 30],
        "latitude": [-4.90, -4.91, -4.95],
        "longitude": [-80.30, -80.30, -80.33],
    }
)
SURVEYS = pd.DataFrame(
    [
        ("Añañuca", "taeniasis", 9, 150),
        ("Añañuca", "pig_cysticercosis", 12, 40),
        ("<b>Baja</b>", "taeniasis", 1, 90),
        ("<b>Baja</b>", "pig_cysticercosis", 2, 25),
    ],
    columns=["village", "test", "positive", "tested"],
)
FIT = {"runs": 2000, "weeks": 200, "burn_in": 150}


@pytest.fixture(scope="package")
def district():
    return ca.load_district(VILLAGES, SURVEYS)


@pytest.fixture(scope="package")
def fit(district):
    return ca.calibrate(district, workers=1, **FIT)


def linked(
    district, scenarios, runs, weeks, parameters=None, calibration=None, seed=1, burn_in=150
):
    inputs = DistrictInputs.of(district, parameters, calibration, False, None, True, burn_in, seed)
    linker = Linker(inputs, weeks, read_rate(None), Valuation(), Batch())
    local = list(zip(*(one.by_village(district.names) for one in scenarios), strict=True))
    return linker.batch.carry_out(
        ca.DistrictResults,
        Record("district-run", Settings()),
        0,
        lambda: linker.run("", local, range(runs), detail=True),
    )


def gap(one, other):
    """Between two means, in standard errors."""
    return (one.mean() - other.mean()) / np.sqrt(one.var() / len(one) + other.var() / len(other))
