"""The report of `village check`."""

from cystiagent.locale.language import mark, tr, trn
from cystiagent.report.charts.maps import household_map
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.parts import paragraph
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.report.words import observed_words
from cystiagent.studies.village_check import VillageCheck, overview

_COLUMNS = {
    "id": mark("Household"),
    "x": mark("Metres east"),
    "y": mark("Metres north"),
    "latitude": mark("Latitude"),
    "longitude": mark("Longitude"),
    "geopoint": mark("GPS point"),
    "village": mark("Village"),
    "humans": mark("People"),
    "pigs": mark("Pigs"),
    "latrine": mark("Has a latrine"),
    "latrine_use": mark("Always uses the latrine"),
    "corral": mark("Has a corral"),
    "corral_use": mark("Use of the corral"),
    "traveler": mark("Has a traveller"),
    "pig_owner": mark("Raises pigs"),
}


def village_page(check: VillageCheck) -> Page:
    facts, households = check.facts(), check.households()
    label = tr("Neighbours within 100 m")
    chart = household_map("map", tr("Households"), households, households["neighbours"], label)
    read = trn(
        "{n:,} household was read, and no fault was found that would stop a run.",
        "{n:,} households were read, and no fault was found that would stop a run.",
        facts["households"],
    )
    density = tr("A household has on average {neighbours:.1f} neighbours within 100 m.", **facts)
    advice = tr(
        "Check that the map looks like the village, and that each column means what it was taken "
        "for."
    )
    sections = [
        Section(tr("Map"), [Charts([chart], tr("A dot is a household."))]),
        Section(tr("What was read"), [Table(overview(check, _column_words, observed_words))]),
        run_it_again(check),
    ]
    title = tr("The census of {village}", village=village_title(check.villages[0]))
    return Page(title, [paragraph(read, density), advice], sections)


def _column_words(name: str) -> str:
    """With the name that --column takes."""
    return f"{tr(_COLUMNS[name])} ({name})" if name in _COLUMNS else name
