"""The report of `calibrate`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import in_words, interval, number, percent
from cystiagent.model.biology import FIELD
from cystiagent.report.charts import BLACK, BLUE, GREY, ORANGE, percent_axis
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.pages.field_calibration import field_page, regional_page
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.studies.calibration.diagnosis import VERDICTS
from cystiagent.studies.calibration.result import Calibration
from cystiagent.studies.regional import is_regional

_MEANING = {
    "determined": "narrow down",
    "weakly determined": "say only a little about",
    "undetermined": "leave undetermined",
}


def calibration_page(calibration: Calibration) -> Page:
    if is_regional(calibration._record):
        return regional_page(calibration)
    if calibration.settings.get("biology") == FIELD:
        return field_page(calibration)
    fit, estimates, settings = (
        calibration.goodness_of_fit(),
        calibration.estimates(),
        calibration.settings,
    )
    fits = [
        Chart(
            f"fit-village-{place}",
            f"Fresh runs: {name}",
            partial(_draw_fit, rows),
            1.6 + 0.22 * len(rows),
        )
        for place, (name, rows) in enumerate(fit.groupby("village", sort=False), start=1)
    ]
    posteriors = [
        Chart(
            row["parameter"],
            f"{row['parameter']}: {row['verdict']}",
            partial(_draw_posterior, calibration.posterior(), row),
            2.2,
        )
        for row in estimates.to_dict("records")
    ]
    stages = calibration._record.tables["stages"].map(number)
    stages.columns = ["Stage", "Samples", "Largest distance kept", "Effective draws"]
    method = (
        f"Method {settings['method']}, with {'scaled' if settings['scaled'] else 'unscaled'} "
        f"distances: {settings['runs_used']:,} runs, each averaged over {settings['weeks']:,} "
        f"weeks after a burn-in of {settings['burn_in']:,}, with seed {settings['seed']}."
    )
    if settings["fixed"]:
        method += (
            " Fixed: "
            f"{', '.join(f'{name} = {value:g}' for name, value in settings['fixed'].items())}."
        )
    return Page(
        f"Calibration to {in_words([village_title(one) for one in calibration.villages])}",
        _finding(fit[fit["source"] == "posterior"], estimates),
        [
            Section(
                "Fresh runs against the targets",
                [
                    Charts(
                        fits,
                        "The median and the middle 95% of single runs, each averaged over its "
                        "weeks.",
                    ),
                    Table(
                        fit_cells(fit),
                        "The miss is the median less the target, in percentage points.",
                    ),
                ],
            ),
            Section(
                "What the data say of each parameter",
                [
                    Table(
                        _estimate_cells(estimates),
                        "A parameter is determined if its 90% interval is at most half as wide as "
                        "the prior's, and undetermined if it is over four fifths as wide.",
                    ),
                    Charts(
                        posteriors,
                        "Bars: the posterior. Dashed: the prior. Triangle: the representative set.",
                    ),
                ],
            ),
            run_it_again(calibration, method, Table(stages, "Stages", folded=True)),
        ],
        calibration.notes,
    )


def _finding(fit: pd.DataFrame, estimates: pd.DataFrame) -> list[str]:
    sentences = [
        f"In {village}, fresh runs of the fitted model give a median of "
        + in_words(
            [
                f"{percent(row.median)} for {row.outcome} (target {percent(row.target)})"
                for row in rows.itertuples()
            ]
        )
        + "."
        for village, rows in fit.groupby("village", sort=False)
    ]
    verdicts = [
        f"The data {_MEANING[verdict]} {in_words(names)}."
        for verdict in VERDICTS
        if (names := estimates["parameter"][estimates["verdict"] == verdict].tolist())
    ]
    if len(estimates) > len(fit):
        verdicts.append(
            f"With {len(estimates)} parameters against {len(fit)} observed "
            f"{'figure' if len(fit) == 1 else 'figures'}, many combinations fit equally well. "
            "Do not quote any one value as measured."
        )
    return [*sentences, " ".join(verdicts)]


def fit_cells(fit: pd.DataFrame) -> pd.DataFrame:
    rows, single = (fit[fit["source"] == source] for source in ("posterior", "representative"))
    return pd.DataFrame(
        {
            "Village": row.village,
            "Outcome": row.outcome,
            "Target": percent(row.target),
            "Posterior median (95% of single runs)": interval(
                row.median, row.low, row.high, percent
            ),
            "Miss": f"{100 * row.miss:+z.1f}",
            "Representative set's median": percent(median),
        }
        for row, median in zip(rows.itertuples(), single["median"], strict=True)
    )


def _estimate_cells(estimates: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Parameter": row.parameter,
            "Verdict": row.verdict,
            "Prior": f"{number(row.prior_low)} to {number(row.prior_high)}",
            "Posterior median (90% credible interval)": interval(
                row.median, row.low_90, row.high_90, partial(number, digits=2)
            ),
            "Representative": number(row.representative),
        }
        for row in estimates.itertuples()
    )


def _draw_fit(fit: pd.DataFrame, axes: Any) -> None:
    for source, shift, colour, marker in (
        ("posterior", -0.15, BLUE, "o"),
        ("representative", 0.15, ORANGE, "s"),
    ):
        rows = fit[fit["source"] == source]
        places = np.arange(len(rows))
        axes.hlines(places + shift, rows["low"], rows["high"], colour)
        axes.plot(rows["median"], places + shift, marker, color=colour, markersize=4, label=source)
    axes.plot(
        rows["target"], places, "|", color=BLACK, markersize=22, markeredgewidth=1.5, label="target"
    )
    axes.set(
        yticks=places,
        yticklabels=rows["outcome"],
        ylim=(len(rows) - 0.5, -0.5),
        xlabel="Prevalence",
    )
    axes.set_xlim(left=0)
    percent_axis(axes.xaxis)
    axes.legend(
        ncols=3,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        markerscale=0.7,
        columnspacing=1,
        handletextpad=0,
    )


def _draw_posterior(posterior: pd.DataFrame, row: dict[Any, Any], axes: Any) -> None:
    ends = row["prior_low"], row["prior_high"]
    shares, edges = np.histogram(posterior[row["parameter"]], 16, ends, weights=posterior["weight"])
    axes.stairs(shares, edges, fill=True, color=BLUE, alpha=0.7)
    axes.axhline(1 / len(shares), linestyle="--", color=GREY)
    axes.plot(
        row["representative"], 0, "^", color=ORANGE, markeredgecolor=BLACK, clip_on=False, zorder=5
    )
    axes.set(xlim=ends, xlabel=row["parameter"], ylabel="Share of draws")
    axes.locator_params(nbins=4)
    percent_axis(axes.yaxis)
