"""What the reports on a district share."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent, with_interval
from cystiagent.report.charts import percent_axis
from cystiagent.report.district_map import draw_district
from cystiagent.report.overlay import overlay
from cystiagent.report.page import Chart, Charts, Section, Table
from cystiagent.storage.district import district_of
from cystiagent.storage.study import Study
from cystiagent.studies.district.simulation import LinkedStudy

BRACKETS = "Figures are means over runs, and brackets hold the 95% confidence interval of the mean."
MOST_ROWS = 200
_MOST_COURSES = 16
_TITLES = {"taeniasis": "Taeniasis", "pig_cysticercosis": "Pig cysticercosis"}


def district_title(study: Study) -> str:
    synthetic = sum(village.synthetic for village in study.villages)
    name = study.settings["district"]["name"]
    return f"{name} ({synthetic} synthetic layouts)" if synthetic else str(name)


def district_map(study: Study, name: str, title: str, values: pd.Series, label: str) -> Chart:
    """`values` are indexed by village."""
    district = district_of(study._record)
    sizes, shown = list(map(len, district.villages)), values[district.names].to_numpy()
    draw = partial(draw_district, district.centres, sizes, district.names, shown, label)
    return Chart(name, title, draw, 3.9)


def map_section(maps: Sequence[Chart]) -> Section:
    return Section("Map", [Charts(maps, "A circle's area shows the number of households.")])


def at_usual_share(study: LinkedStudy) -> pd.DataFrame:
    summary = study.summary()
    return summary[summary["district_share"] == study.settings["district_share"]]


def effect_cells(row: Any) -> dict[str, str]:
    return {
        "Carrier-years averted": with_interval(row, "carrier_years_averted"),
        "Share of them": whole_percent(row["carrier_years_averted_share"]),
        "Pig infections averted": with_interval(row, "pig_infections_averted"),
        "Taeniasis, last week": percent(row["taeniasis_end"]),
        "Pig cysticercosis, last week": percent(row["pig_cysticercosis_end"]),
    }


def first_rows(cells: pd.DataFrame, caption: str) -> Table:
    rest = f" These are the first {MOST_ROWS} rows of villages.csv." * (len(cells) > MOST_ROWS)
    return Table(cells.head(MOST_ROWS), caption + rest)


def courses(study: LinkedStudy, villages: Sequence[str], shown: Sequence[str]) -> list[Section]:
    """The district under every scenario, and each village under those `shown`."""
    whole, weekly = study.weekly(whole=True), study.weekly()
    names = list(whole["scenario"].unique())
    weekly = weekly[weekly["scenario"].isin(shown) & (weekly["outcome"] == "taeniasis")]
    district = [
        _course(outcome, title, whole[whole["outcome"] == outcome], names)
        for outcome, title in _TITLES.items()
    ]
    each = [
        _course(f"village-{place}", name, weekly[weekly["village"] == name], names)
        for place, name in enumerate(villages[:_MOST_COURSES], start=1)
    ]
    caption = "Taeniasis, as the mean over runs. A single village can fare better or worse."
    if len(villages) > _MOST_COURSES:
        caption += f" These are the first {_MOST_COURSES} villages, and weekly.csv has all."
    return [
        Section("The whole district", [Charts(district, "The mean over runs.")]),
        Section("Each village", [Charts(each, caption)]),
    ]


def _course(name: str, title: str, rows: pd.DataFrame, scenarios: Sequence[str]) -> Chart:
    lines = {
        str(scenario): (own["week"].to_numpy(), own["mean"].to_numpy())
        for scenario, own in rows.groupby("scenario", sort=False)
    }

    def finish(axes: Any) -> None:
        axes.set(xlabel="Week", ylim=(0, None))
        percent_axis(axes.yaxis)

    return overlay(name, title, lines, scenarios, finish)


def links(study: LinkedStudy) -> Section:
    summary = study.summary().query("scenario != 'none'").sort_values("district_share")
    cells = pd.DataFrame({"Scenario": at_usual_share(study)["scenario"].iloc[1:]})
    for share, rows in summary.groupby("district_share"):
        averted = rows.set_index("scenario")["carrier_years_averted_share"].map(whole_percent)
        cells[f"Share {number(share)}"] = cells["Scenario"].map(averted)
    text = (
        f"These results assume that {whole_percent(study.settings['district_share'])} of each "
        "village's contact with the outside is with the district's other villages. No data fix "
        "that share. At 0 the villages do not touch each other, and at 1 the district is closed."
    )
    caption = "The mean share of carrier-years averted. Shares 0 and 1 are from fewer runs."
    return Section("How much the links matter", [text, Table(cells, caption)])
