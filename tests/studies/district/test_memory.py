"""A district's estimate of its memory covers what it then takes."""

import tracemalloc

import pandas as pd
import pytest

import cystiagent as ca

SURVEYS = ca.Intervention([ca.Survey("pig_tongue")], interval=2, rounds=50)
SPACE = {"family": [{"target": "village", "people": "treat", "interval": 52, "years": 1}]}


@pytest.mark.parametrize(
    ("study", "villages", "options"),
    [
        (ca.simulate, 20, {"runs": 2}),
        (ca.simulate, 4, {"runs": 600}),
        (ca.simulate, 4, {"runs": 100, "weeks": 100, "scenarios": ca.Scenario("s", [SURVEYS])}),
        (ca.plan, 4, {"runs": 10, "final_runs": 200, "space": SPACE}),
    ],
    ids=["tables", "runs", "surveys", "plan"],
)
def test_the_estimate_covers_the_peak(study, villages, options, monkeypatch, tmp_path):
    names = [f"v{number}" for number in range(villages)]
    district = ca.load_district(pd.DataFrame({"village": names, "households": 10}))
    ca.simulate(district, runs=1, weeks=1)  # loads the engine
    estimates = []
    monkeypatch.setattr(
        "cystiagent.studies.district.linked_runs.require_memory",
        lambda needed, *_: estimates.append(needed),
    )
    tracemalloc.start()
    try:
        study(district, burn_in=4, workers=1, out=tmp_path, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < max(estimates) < 6 * peak
