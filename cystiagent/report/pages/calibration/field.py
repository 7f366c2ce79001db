"""The report of `calibrate` under the field biology, and that of the regional fit."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import from_to, interval, number, percent, whole_percent
from cystiagent.locale.language import mark, tr, trn
from cystiagent.locale.recall import recall
from cystiagent.model.observed import Observation
from cystiagent.model.parameters import FACTORS, WEEKS_PER_YEAR
from cystiagent.report.charts import BLACK, BLUE, GREY, percent_axis
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.report.words import assignments, n_runs, on_lines, parameter_words, survey_words
from cystiagent.studies.calibration.result import Calibration

_FACTORS = {
    "pig_exposure": (
        mark("Pigs' exposure"),
        mark(
            "A pig that meets tapeworm eggs here is {times} times as likely to be infected as in "
            "northern Peru."
        ),
    ),
    "pork_risk": (
        mark("Risk from pork"),
        mark(
            "A meal of infected pork is {times} times as likely to give a tapeworm as in northern "
            "Peru."
        ),
    ),
}
_TELLS = {
    "determined": mark("much"),
    "weakly determined": mark("a little"),
    "undetermined": mark("almost nothing"),
}
_SUMMARIES = {
    "mean of taeniasis": mark("People with a tapeworm, mean of the villages"),
    "mean of pig_cysticercosis": mark("Pigs with cysts, mean of the villages"),
    "mean of piglets": mark("Piglets with antibodies, mean of the villages"),
    "mean of older pigs": mark("Older pigs with antibodies, mean of the villages"),
    "mean of pig_tongue": mark("Tongue-positive pigs, mean of the villages"),
    "SD of antibodies": mark("SD of pig antibodies among the villages"),
    "slope of antibodies on prop_corrals": mark(
        "Slope of pig antibodies on the share with a corral"
    ),
    "slope of antibodies on prop_latrines": mark(
        "Slope of pig antibodies on the share with a latrine"
    ),
}
_SHORT = partial(number, digits=2)


def field_page(calibration: Calibration) -> Page:
    (village,), settings = calibration.villages, calibration._settings
    fit, estimates = _posterior_fit(calibration), calibration.estimates().to_dict("records")
    factors = [
        Chart(
            row["parameter"],
            tr(_FACTORS[row["parameter"]][0]),
            partial(_draw_factor, calibration.posterior(), row),
            2.4,
        )
        for row in estimates
        if row["parameter"] in FACTORS
    ]
    held = {**village.parameters, **settings.fixed}
    fixed = assignments({name: held[name] for name in held if name not in settings.priors})
    method = [
        tr(
            "The field biology, fitted with {runs} and seed {seed}.",
            runs=n_runs(settings.runs_used),
            seed=settings.seed,
        ),
        *([tr("Held fixed: {fixed}.", fixed=fixed)] if fixed else []),
        tr("All other values are those of the regional fit."),
    ]
    return Page(
        tr("Calibration to {village}", village=village_title(village)),
        field_finding(calibration),
        [
            Section(
                tr("The fit against the surveys"),
                [
                    Charts(
                        [
                            Chart(
                                "fit",
                                tr("In the week of the survey"),
                                partial(_draw_fit, fit),
                                1.5 + 0.4 * len(fit),
                            )
                        ],
                        tr(
                            "What a new survey of the same size would find in the fitted village: "
                            "the median and the middle 95% of single runs. The black mark is the "
                            "real result."
                        ),
                    ),
                    Table(field_cells(calibration)),
                ],
            ),
            Section(
                tr("Infection in the village"),
                [
                    Table(
                        _level_cells(calibration.levels()),
                        tr(
                            "True prevalences, which a test may overstate or miss: the median and "
                            "the middle 90% of single runs. A small village drifts from year to "
                            "year, so the week of the survey may have been above or below its "
                            "usual level."
                        ),
                    )
                ],
            ),
            Section(
                tr("How the village differs from northern Peru"),
                [
                    Table(
                        pd.DataFrame(map(_estimate_cells, estimates)),
                        tr(
                            "A factor of 1 is as in northern Peru. The neighbouring villages are "
                            "taken to be as endemic as this one, unless you have set them."
                        ),
                    ),
                    Charts(factors, tr("Bars: how likely each value is. Dashed: northern Peru.")),
                ],
            ),
            run_it_again(
                calibration,
                " ".join(method),
            ),
        ],
        calibration.notes,
    )


def field_finding(calibration: Calibration) -> list[str]:
    levels = calibration.levels().query("week == 0").set_index("outcome").to_dict("index")
    people, pigs = (_range(levels[name]) for name in ("taeniasis", "pig_cysticercosis"))
    sentences = [
        tr(
            "When it was surveyed, about {people} of people carried a tapeworm, and {pigs} of "
            "pigs had cysts. Runs with this calibration start from there. Each figure is a "
            "median, and brackets hold the range that has the true value with a chance of 90%.",
            people=people,
            pigs=pigs,
        )
    ]
    compared = [
        tr(_FACTORS[row["parameter"]][1], times=_range(row, _SHORT))
        for row in calibration.estimates().to_dict("records")
        if row["parameter"] in FACTORS
    ]
    return [*sentences, " ".join(compared)] if compared else sentences


def field_cells(calibration: Calibration) -> pd.DataFrame:
    observed = calibration.villages[0].observed
    return pd.DataFrame(
        {
            tr("Survey"): recall("survey", str(row.label)),
            tr("Observed"): _result(observed[row.outcome]),
            tr("Median (95% of single runs)"): interval(row.median, row.low, row.high, percent),
            tr("Miss (points)"): f"{100 * row.miss:+z.1f}",
        }
        for row in _posterior_fit(calibration).itertuples()
    )


def regional_page(calibration: Calibration) -> Page:
    settings, fit = calibration._settings, calibration.goodness_of_fit()
    summaries = pd.DataFrame(
        {
            tr("Summary"): tr(_SUMMARIES[row.outcome])
            if row.outcome in _SUMMARIES
            else row.outcome,
            tr("Observed"): number(row.target),
            tr("Median (95% of single runs)"): interval(row.median, row.low, row.high),
        }
        for row in fit.itertuples()
    )
    estimates = calibration.estimates().to_dict("records")
    region = recall("region", str(settings.region))
    return Page(
        tr("The regional fit to {region}", region=region),
        [
            tr(
                "These values were fitted to baseline surveys by the Cysticercosis Working Group "
                "in Peru. A village that has no calibration of its own is run with them."
            )
        ],
        [
            Section(tr("The fit against the surveys"), [Table(summaries)]),
            Section(
                tr("The shared values"), [Table(pd.DataFrame(map(_estimate_cells, estimates)))]
            ),
            run_it_again(
                calibration,
                tr(
                    "{runs}, with seed {seed}.",
                    runs=n_runs(settings.runs_used),
                    seed=settings.seed,
                ),
            ),
        ],
    )


def _posterior_fit(calibration: Calibration) -> pd.DataFrame:
    fit, observed = calibration.goodness_of_fit(), calibration.villages[0].observed
    fit = fit[fit["source"] == "posterior"]
    return fit.assign(label=[observed[name].as_survey(name).label for name in fit["outcome"]])


def _result(seen: Observation) -> str:
    if not seen.tested:
        return percent(seen.share)
    positive = round(seen.share * seen.tested)
    return tr(
        "{share} ({positive:,} of {tested:,})",
        share=percent(seen.share),
        positive=positive,
        tested=seen.tested,
    )


def _range(row: Any, show: Any = percent) -> str:
    return interval(row["median"], row["low_90"], row["high_90"], show)


def _level_cells(levels: pd.DataFrame) -> pd.DataFrame:
    cells: dict[str, dict[str, str]] = {}
    for row in levels.to_dict("records"):
        years = row["week"] // WEEKS_PER_YEAR
        when = (
            trn("{n} year on, with no intervention", "{n} years on, with no intervention", years)
            if years
            else tr("When surveyed")
        )
        if row["outcome"] == "eliminated":
            cells.setdefault(when, {})[tr("Runs free of transmission")] = whole_percent(row["mean"])
        else:
            cells.setdefault(when, {})[survey_words(row["outcome"])] = _range(row)
    return pd.DataFrame(cells).reset_index(names=tr("What"))


def _estimate_cells(row: dict[Any, Any]) -> dict[str, str]:
    name = row["parameter"]
    return {
        tr("What"): f"{tr(_FACTORS[name][0])} ({name})"
        if name in FACTORS
        else parameter_words(name),
        tr("Before the surveys"): from_to(_SHORT(row["prior_low"]), _SHORT(row["prior_high"])),
        tr("After them (90%)"): _range(row, _SHORT),
        tr("The surveys tell"): tr(_TELLS[row["verdict"]]),
    }


def _draw_fit(fit: pd.DataFrame, axes: Any) -> None:
    places = np.arange(len(fit))
    axes.hlines(places, fit["low"], fit["high"], BLUE)
    axes.plot(fit["median"], places, "o", color=BLUE, markersize=5)
    axes.plot(
        fit["target"], places, "|", color=BLACK, markersize=18, markeredgewidth=1.5, clip_on=False
    )
    survey_axes(axes, fit["outcome"], tr("Positive"))


def survey_axes(axes: Any, surveys: pd.Series, label: str) -> None:
    """A row for each survey, from the top down, and shares along the bottom."""
    names = [on_lines(survey_words(name), 20) for name in surveys]
    places = np.arange(len(names))
    axes.set(yticks=places, yticklabels=names, ylim=(len(names) - 0.5, -0.5), xlabel=label)
    axes.set_xlim(left=0)
    percent_axis(axes.xaxis)


def _draw_factor(posterior: pd.DataFrame, row: dict[Any, Any], axes: Any) -> None:
    values = posterior[row["parameter"]].clip(lower=1e-3)
    edges = np.geomspace(min(values.min(), 0.3), max(values.max(), 3), 25)
    shares, _ = np.histogram(values, edges, weights=posterior["weight"])
    axes.stairs(shares, edges, fill=True, color=BLUE, alpha=0.7)
    axes.axvline(1, linestyle="--", color=GREY)
    axes.set(xlabel=tr("Times that of northern Peru"), ylabel=tr("Share of draws"))
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    percent_axis(axes.yaxis)
