"""The report of `calibrate` under the field biology, and that of the regional fit."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import interval, number, percent, whole_percent
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.observed import Observation
from cystiagent.model.parameters import FACTORS, PARAMETERS, WEEKS_PER_YEAR
from cystiagent.report.charts import BLACK, BLUE, GREY, percent_axis, shortened
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.studies.calibration.result import Calibration

_FACTORS = {
    "pig_exposure": ("Pigs' exposure", "A pig that meets tapeworm eggs here is {} to be infected"),
    "pork_risk": ("Risk from pork", "A meal of infected pork is {} to give a tapeworm"),
}
_TELLS = {"determined": "much", "weakly determined": "a little", "undetermined": "almost nothing"}
_SHORT = partial(number, digits=2)


def field_page(calibration: Calibration) -> Page:
    (village,), settings = calibration.villages, calibration.settings
    fit, estimates = _posterior_fit(calibration), calibration.estimates().to_dict("records")
    factors = [
        Chart(
            row["parameter"],
            _FACTORS[row["parameter"]][0],
            partial(_draw_factor, calibration.posterior(), row),
            2.4,
        )
        for row in estimates
        if row["parameter"] in FACTORS
    ]
    held = {**village.parameters, **settings["fixed"]}
    fixed = ", ".join(
        f"{name} = {value:g}" for name, value in held.items() if name not in settings["priors"]
    )
    return Page(
        f"Calibration to {village_title(village)}",
        field_finding(calibration),
        [
            Section(
                "The fit against the surveys",
                [
                    Charts(
                        [
                            Chart(
                                "fit",
                                "In the week of the survey",
                                partial(_draw_fit, fit),
                                1.5 + 0.4 * len(fit),
                            )
                        ],
                        "What a new survey of the same size would find in the fitted village: the "
                        "median and the middle 95% of single runs. The black mark is the real "
                        "result.",
                    ),
                    Table(field_cells(calibration)),
                ],
            ),
            Section(
                "Infection in the village",
                [
                    Table(
                        _level_cells(calibration.levels()),
                        "True prevalences, which a test may overstate or miss: the median and the "
                        "middle 90% of single runs. A small village drifts from year to year, so "
                        "the week of the survey may have been above or below its usual level.",
                    )
                ],
            ),
            Section(
                "How the village differs from northern Peru",
                [
                    Table(
                        pd.DataFrame(map(_estimate_cells, estimates)),
                        "A factor of 1 is as in northern Peru. The neighbouring villages are taken "
                        "to be as endemic as this one, unless you have set them.",
                    ),
                    Charts(factors, "Bars: how likely each value is. Dashed: northern Peru."),
                ],
            ),
            run_it_again(
                calibration,
                f"The field biology, fitted with {settings['runs_used']:,} runs and seed "
                f"{settings['seed']}."
                + f" Held fixed: {fixed}." * bool(fixed)
                + " All other values are those of the regional fit.",
            ),
        ],
        calibration.notes,
    )


def field_finding(calibration: Calibration) -> list[str]:
    levels = calibration.levels().query("week == 0").set_index("outcome").to_dict("index")
    people, pigs = (_range(levels[name]) for name in ("taeniasis", "pig_cysticercosis"))
    sentences = [
        f"When it was surveyed, about {people} of people carried a tapeworm, and {pigs} of pigs "
        "had cysts. Runs with this calibration start from there. Each figure is a "
        "median, and brackets hold the range that has the true value with a chance of 90%."
    ]
    compared = [
        _FACTORS[row["parameter"]][1].format(f"{_range(row, _SHORT)} times as likely")
        + " as in northern Peru."
        for row in calibration.estimates().to_dict("records")
        if row["parameter"] in FACTORS
    ]
    return [*sentences, " ".join(compared)] if compared else sentences


def field_cells(calibration: Calibration) -> pd.DataFrame:
    observed = calibration.villages[0].observed
    return pd.DataFrame(
        {
            "Survey": row.label,
            "Observed": _result(observed[row.outcome]),
            "Median (95% of single runs)": interval(row.median, row.low, row.high, percent),
            "Miss (points)": f"{100 * row.miss:+z.1f}",
        }
        for row in _posterior_fit(calibration).itertuples()
    )


def regional_page(calibration: Calibration) -> Page:
    settings, fit = calibration.settings, calibration.goodness_of_fit()
    summaries = pd.DataFrame(
        {
            "Summary": row.outcome,
            "Observed": number(row.target),
            "Median (95% of single runs)": interval(row.median, row.low, row.high),
        }
        for row in fit.itertuples()
    )
    estimates = calibration.estimates().to_dict("records")
    return Page(
        f"The regional fit to {settings['region']}",
        [
            "These values were fitted to baseline surveys by the Cysticercosis Working Group in "
            "Peru. A village that has no calibration of its own is run with them."
        ],
        [
            Section("The fit against the surveys", [Table(summaries)]),
            Section("The shared values", [Table(pd.DataFrame(map(_estimate_cells, estimates)))]),
            run_it_again(
                calibration, f"{settings['runs_used']:,} runs, with seed {settings['seed']}."
            ),
        ],
    )


def _posterior_fit(calibration: Calibration) -> pd.DataFrame:
    fit, observed = calibration.goodness_of_fit(), calibration.villages[0].observed
    fit = fit[fit["source"] == "posterior"]
    return fit.assign(label=[observed[name].as_survey(name).label for name in fit["outcome"]])


def _result(seen: Observation) -> str:
    counts = f" ({round(seen.share * seen.tested):,} of {seen.tested:,})" if seen.tested else ""
    return percent(seen.share) + counts


def _range(row: Any, show: Any = percent) -> str:
    return interval(row["median"], row["low_90"], row["high_90"], show)


def _level_cells(levels: pd.DataFrame) -> pd.DataFrame:
    cells: dict[str, dict[str, str]] = {}
    for row in levels.to_dict("records"):
        years = row["week"] // WEEKS_PER_YEAR
        when = f"{years} years on, with no intervention" if years else "When surveyed"
        if row["outcome"] == "eliminated":
            cells.setdefault(when, {})["Runs free of transmission"] = whole_percent(row["mean"])
        else:
            cells.setdefault(when, {})[TESTS[row["outcome"]].label] = _range(row)
    return pd.DataFrame(cells).reset_index(names="What")


def _estimate_cells(row: dict[Any, Any]) -> dict[str, str]:
    name = row["parameter"]
    meaning = PARAMETERS[name].meaning if name in PARAMETERS else "Spread of pigs' exposure"
    return {
        "What": f"{_FACTORS[name][0] if name in FACTORS else meaning} ({name})",
        "Before the surveys": f"{_SHORT(row['prior_low'])} to {_SHORT(row['prior_high'])}",
        "After them (90%)": _range(row, _SHORT),
        "The surveys tell": _TELLS[row["verdict"]],
    }


def _draw_fit(fit: pd.DataFrame, axes: Any) -> None:
    places = np.arange(len(fit))
    axes.hlines(places, fit["low"], fit["high"], BLUE)
    axes.plot(fit["median"], places, "o", color=BLUE, markersize=5)
    axes.plot(
        fit["target"], places, "|", color=BLACK, markersize=18, markeredgewidth=1.5, clip_on=False
    )
    names = [shortened(name.replace("_", " "), 22) for name in fit["outcome"]]
    axes.set(yticks=places, yticklabels=names, ylim=(len(fit) - 0.5, -0.5), xlabel="Positive")
    axes.set_xlim(left=0)
    percent_axis(axes.xaxis)


def _draw_factor(posterior: pd.DataFrame, row: dict[Any, Any], axes: Any) -> None:
    values = posterior[row["parameter"]].clip(lower=1e-3)
    edges = np.geomspace(min(values.min(), 0.3), max(values.max(), 3), 25)
    shares, _ = np.histogram(values, edges, weights=posterior["weight"])
    axes.stairs(shares, edges, fill=True, color=BLUE, alpha=0.7)
    axes.axvline(1, linestyle="--", color=GREY)
    axes.set(xlabel="Times that of northern Peru", ylabel="Share of draws")
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    percent_axis(axes.yaxis)
