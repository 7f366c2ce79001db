import pandas as pd
import pytest

import cystiagent as ca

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
