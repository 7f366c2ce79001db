"""The report of `ode mean-burden`."""

from typing import Any

import pandas as pd

from cystiagent.aggregate.mean_burden.rates import STAGES
from cystiagent.aggregate.mean_burden.studies import MeanBurden
from cystiagent.formats.wording import number, percent
from cystiagent.report.charts.chart import Axis, Chart, around, from_zero
from cystiagent.report.charts.look import COLOURS, DOTTED, GREY
from cystiagent.report.charts.marks import Line
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.pages.aggregate import burdens_by_age as shared


def mean_burden_page(study: MeanBurden) -> Page:
    finding = [shared.without_control(study)]
    if study.r0 > 1:
        limits = study.thresholds
        finding += [_verdict(study, row) for row in study.summary()[1:].itertuples()]
        finding.append(
            "One drug alone ends transmission only if it is given for good, with coverage times "
            f"efficacy above {_near_all(limits['worm_drug'])} against worms, or above "
            f"{_near_all(limits['pig_cyst_drug'])} against pig cysts."
        )
    burdens = Charts(
        shared.by_age(study, STAGES) + shared.by_age(study, ["pig_cysts"], until=2),
        "Mean burdens, as in Figures 4 to 6 of José et al. (2018). The last panel enlarges the "
        "ages at which pigs are treated.",
    )
    hosts = Charts(
        shared.by_age(study, ["susceptible_humans", "infected_humans"])
        + shared.by_age(study, ["susceptible_pigs", "infected_pigs"], shared.PIG_YEARS)
        + shared.by_age(study, ["human_cyst_index"]),
        "Hosts of one cohort, so numbers also fall as hosts die. The human cyst index is a density "
        "of cysts, and no count of people.",
    )
    cells = Table(drug_cells(study), "Long-run R counts only the drugs that are given for good.")
    return Page(
        "Worm and cyst burdens by age",
        finding,
        [
            Section("Burdens", [cells, burdens, *shared.schedule_blocks(study)]),
            Section("Susceptible and infected hosts", [hosts]),
            Section("Equilibrium and thresholds", [_levels(study), _sweeps(study)]),
            shared.closing(study),
        ],
        study.notes,
    )


def drug_cells(study: MeanBurden) -> pd.DataFrame:
    summary = study.summary()
    return pd.DataFrame(
        {
            "Scenario": summary["scenario"],
            "R0": shared.reproduction(study.r0),
            "Long-run R": summary["r_long_run"].map(shared.reproduction),
            **shared.last_age_cells(study),
        }
    )


def _verdict(study: MeanBurden, row: Any) -> str:
    lasting = shared.reproduction(row.r_long_run)
    if row.r_long_run < 1:
        return f"With scenario {row.scenario}, infection dies out: R falls to {lasting}."
    if row.r_long_run < study.r0:
        return f"With scenario {row.scenario}, infection persists at a lower level: R is {lasting}."
    return f"With scenario {row.scenario}, transmission returns to that level in the long run."


def _near_all(share: float) -> str:
    """These thresholds often lie very close to 100%."""
    return "99.9999%" if share > 0.999999 else percent(share, 4 if share > 0.999 else 2)


def _levels(study: MeanBurden) -> Table:
    settled, limits = study.equilibrium, study.thresholds
    rows = [(f"{shared.TITLES[stage]} at equilibrium", number(settled[stage])) for stage in STAGES]
    rows += [
        (f"{name} at which R0 is 1", number(limits[name]))
        for name in ("pork_transmission", "pig_egg_transmission")
    ]
    return Table(pd.DataFrame(rows, columns=["Without drugs", "Value"]))


def _sweeps(study: MeanBurden) -> Charts:
    values, sweeps = study._settings.parameters, study.sweep().groupby("parameter", sort=False)
    return Charts(
        [_sweep_chart(str(name), rows, values[name]) for name, rows in sweeps],
        "The equilibrium without drugs as one parameter varies, with the value in use dotted. The "
        "equations have one stable state, and none of the breakpoints in the paper's Figure 3.",
    )


def _sweep_chart(name: str, rows: pd.DataFrame, used: float) -> Chart:
    x, y = Axis(name, around(rows["value"], margin=0)), Axis("", from_zero(rows[list(STAGES)]))
    lines = [
        Line(rows["value"], rows[stage], colour, label=shared.TITLES[stage])
        for stage, colour in zip(STAGES, COLOURS, strict=False)
    ]
    in_use = Line([used, used], y.limits, GREY, dashes=DOTTED)
    return Chart(f"sweep_{name}", f"Equilibrium by {name}", [*lines, in_use], x, y, 2.8)
