"""The report of `district calibrate`."""

import pandas as pd

from cystiagent.formats.wording import from_to, interval, percent
from cystiagent.locale.language import mark, tr
from cystiagent.report.page import Page, Section, Table
from cystiagent.report.pages.district import parts
from cystiagent.report.parts import Row
from cystiagent.report.provenance import run_it_again
from cystiagent.report.words import survey_words
from cystiagent.studies.district.fit.calibrate import DistrictCalibration

_SHARED = {
    "pig_exposure": mark("How readily pigs are infected, against the region"),
    "pork_risk": mark("How readily pork gives a tapeworm, against the region"),
    "spread": mark("How much villages differ, as the SD of the logarithm of pig_exposure"),
}


def brackets() -> str:
    return tr(
        "True prevalences in week 0. Each is a median, and brackets hold the range that has the "
        "true value with a chance of 90%."
    )


def village_cells(fit: DistrictCalibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            tr("Village"): row["village"],
            tr("Households"): row["households"],
            tr("Surveyed"): tr("yes") if row["surveyed"] else tr("no"),
            **{tr(title): _range(row, name) for name, title in parts.HOST_TITLES.items()},
        }
        for row in fit.by_village().to_dict("records")
    )


def _range(row: Row, name: str) -> str:
    """With its limits also where they are equal, so that they do not seem to be missing."""
    low, high = percent(row[f"{name}_low_90"]), percent(row[f"{name}_high_90"])
    return f"{percent(row[name])} ({from_to(low, high)})"


def calibration_page(fit: DistrictCalibration) -> Page:
    table, posterior = fit.by_village().set_index("village"), fit.posterior()
    people, pigs = (table[name] for name in parts.HOST_TITLES)
    levels = tr(
        "In the district's {villages:,} villages, {people_min} to {people_max} of people carry a "
        "tapeworm, and {pigs_min} to {pigs_max} of pigs have cysts. These are the lowest and "
        "highest medians. Runs with this calibration start from there.",
        villages=len(table),
        people_min=percent(people.min()),
        people_max=percent(people.max()),
        pigs_min=percent(pigs.min()),
        pigs_max=percent(pigs.max()),
    )
    unsurveyed = (~table["surveyed"]).sum()
    doubt = tr(
        "There is no survey for {unsurveyed:,} of them. Such a village is taken to be like the "
        "others, so its range is wide.",
        unsurveyed=unsurveyed,
    )
    maps = [
        parts.map_of(fit, name, tr(title), 100 * table[name], tr("Median, %"))
        for name, title in parts.HOST_TITLES.items()
    ]
    surveys = pd.DataFrame(
        {
            tr("Village"): row["village"],
            tr("Survey"): survey_words(row["survey"]),
            tr("Observed"): percent(row["target"]),
            tr("Fitted"): interval(row["median"], row["low_90"], row["high_90"], percent),
        }
        for row in fit.goodness_of_fit().to_dict("records")
    )
    shared = pd.DataFrame(
        {
            tr("What"): f"{tr(words)} ({name})",
            tr("Median (90%)"): interval(*posterior[name].quantile([0.5, 0.05, 0.95])),
        }
        for name, words in _SHARED.items()
        if name in posterior
    )
    caption = tr("Each survey, and the median and 90% of fresh surveys of the fitted villages")
    if "missed" not in fit.goodness_of_fit():
        caption = tr(
            "Each survey, and the closest that the fit found. This flatters the fit, so calibrate "
            "again to see fresh surveys."
        )
    return Page(
        tr("The calibration of {district}", district=parts.district_title(fit)),
        [levels, doubt] if unsurveyed else [levels],
        [
            parts.map_section(maps),
            Section(tr("The villages"), [parts.village_table(village_cells(fit), brackets())]),
            Section(tr("The fit"), [Table(shared), Table(surveys, caption, folded=True)]),
            run_it_again(fit),
        ],
        fit.notes,
    )
