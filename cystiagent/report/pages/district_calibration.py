"""The report of `district calibrate`."""

from typing import Any

import pandas as pd

from cystiagent.formats.wording import interval, percent
from cystiagent.report.page import Page, Section, Table
from cystiagent.report.pages.district_parts import (
    district_map,
    district_title,
    first_rows,
    map_section,
)
from cystiagent.report.provenance import run_it_again
from cystiagent.studies.district.calibration import DistrictCalibration

BRACKETS = (
    "True prevalences in week 0. Each is a median, and brackets hold the range that has the true "
    "value with a chance of 90%."
)
_SHOWN = {"taeniasis": "Taeniasis", "pig_cysticercosis": "Pig cysticercosis"}
_SHARED = {
    "pig_exposure": "How readily pigs are infected, against the region",
    "pork_risk": "How readily pork gives a tapeworm, against the region",
    "spread": "How much villages differ, as the SD of the logarithm of pig_exposure",
}


def village_cells(fit: DistrictCalibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Village": row["village"],
            "Households": row["households"],
            "Surveyed": "yes" if row["surveyed"] else "no",
            **{title: _range(row, name) for name, title in _SHOWN.items()},
        }
        for row in fit.by_village().to_dict("records")
    )


def _range(row: Any, name: str) -> str:
    return interval(row[name], row[f"{name}_low_90"], row[f"{name}_high_90"], percent)


def calibration_page(fit: DistrictCalibration) -> Page:
    table, posterior = fit.by_village().set_index("village"), fit.posterior()
    people, pigs = (table[name] for name in _SHOWN)
    finding = [
        f"In the district's {len(table):,} villages, {percent(people.min())} to "
        f"{percent(people.max())} of people carry a tapeworm, and {percent(pigs.min())} to "
        f"{percent(pigs.max())} of pigs have cysts. These are the lowest and highest medians. Runs "
        "with this calibration start from there."
    ]
    if unsurveyed := (~table["surveyed"]).sum():
        finding.append(
            f"There is no survey for {unsurveyed:,} of them. Such a village is taken to be like "
            "the others, so its range is wide."
        )
    maps = [
        district_map(fit, name, title, 100 * table[name], "Median, %")
        for name, title in _SHOWN.items()
    ]
    surveys = pd.DataFrame(
        {
            "Village": row["village"],
            "Survey": row["survey"],
            "Observed": percent(row["target"]),
            "Fitted": interval(row["median"], row["low_90"], row["high_90"], percent),
        }
        for row in fit.goodness_of_fit().to_dict("records")
    )
    shared = pd.DataFrame(
        {
            "What": f"{meaning} ({name})",
            "Median (90%)": interval(*posterior[name].quantile([0.5, 0.05, 0.95])),
        }
        for name, meaning in _SHARED.items()
        if name in posterior
    )
    caption = "Each survey, and the median and 90% of the fitted villages"
    return Page(
        f"The calibration of {district_title(fit)}",
        finding,
        [
            map_section(maps),
            Section("The villages", [first_rows(village_cells(fit), BRACKETS)]),
            Section("The fit", [Table(shared), Table(surveys, caption, folded=True)]),
            run_it_again(fit),
        ],
        fit.notes,
    )
