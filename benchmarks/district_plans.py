"""Whether a district's plan depends on the seed."""

from collections.abc import Iterator

import pandas as pd

import cystiagent as ca
from benchmarks.field_data import real_district_files
from benchmarks.measure import markdown
from cystiagent.formats.wording import number, with_interval
from cystiagent.studies.district.planning.choice import SAME_FOR_ALL

SEEDS, BUDGETS = range(1, 6), (50_000, 75_000)
PRICES = {
    "currency": "PEN",
    "niclosamide_dose": 3,
    "oxfendazole_dose": 2,
    "vaccine_dose": 4,
    "stool_test": 8,
    "tongue_inspection": 1,
    "household_visit": 2,
    "pig_removed": 200,
}


def seeds() -> Iterator[str]:
    district = ca.load_district(*real_district_files())
    fits = {seed: ca.calibrate(district, seed=seed) for seed in SEEDS}
    rows = []
    for budget in BUDGETS:
        options = {"space": {"costs": PRICES}, "budget": budget}
        plans = {
            seed: ca.plan(district, calibration=fits[seed], seed=seed, **options) for seed in SEEDS
        }
        chosen = {seed: plan.scenarios()["plan"] for seed, plan in plans.items()}
        weeks = plans[SEEDS[0]].settings["weeks"]
        for seed, plan in plans.items():
            fresh = ca.simulate(
                district, chosen[seed], calibration=fits[SEEDS[0]], weeks=weeks, runs=1_000, seed=99
            )
            rows.append({"Budget": number(budget), "Seed": seed, **_cells(plan, fresh)})
    yield (
        "The eight real villages are read from their files, and fitted and planned with five "
        "seeds. The prices are invented. The last column runs every seed's plan in the same "
        "1,000 new runs of the first seed's fit, with its 95% confidence interval."
    )
    yield markdown(pd.DataFrame(rows))


def _cells(plan: ca.DistrictPlan, fresh: ca.DistrictResults) -> dict[str, object]:
    comparison = plan.comparison()
    (own,) = comparison[comparison["recommended"]].to_dict("records")
    cost = plan.summary().query("scenario == 'plan' and district_share == 0.7")["effort"].item()
    (again,) = (
        fresh.summary().query("scenario == 'plan' and district_share == 0.7").to_dict("records")
    )
    return {
        "Recommendation": f"`{own['strategy']}` for all"
        if own["kind"] == SAME_FOR_ALL
        else f"A mix in {own['villages_treated']} villages",
        "Cost": number(cost),
        "Tie called": "Yes" if comparison["tied"].any() else "No",
        "Carrier-years averted": with_interval(again, "carrier_years_averted"),
    }
