"""The report of `calibrate`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.formats.wording import from_to, in_words, interval, number, percent
from cystiagent.locale.language import mark, tr, trn
from cystiagent.model.biology import FIELD
from cystiagent.model.diagnostics import TESTS
from cystiagent.report.charts import BLACK, BLUE, GREY, ORANGE, percent_axis
from cystiagent.report.page import Chart, Charts, Page, Section, Table
from cystiagent.report.pages.calibration.field import field_page, regional_page, survey_axes
from cystiagent.report.provenance import run_it_again, village_title
from cystiagent.report.words import (
    assignments,
    meaning,
    n_runs,
    n_weeks,
    parameter_words,
    quoted,
    survey_words,
)
from cystiagent.studies.calibration.diagnosis import VERDICTS
from cystiagent.studies.calibration.result import Calibration

_MEANING = {
    "determined": mark("The data narrow down {parameters}."),
    "weakly determined": mark("The data say only a little about {parameters}."),
    "undetermined": mark("The data leave undetermined {parameters}."),
}
_VERDICTS = {
    "determined": mark("determined"),
    "weakly determined": mark("weakly determined"),
    "undetermined": mark("undetermined"),
}


def calibration_page(calibration: Calibration) -> Page:
    if calibration._settings.region is not None:
        page = regional_page(calibration)
    elif calibration._settings.biology == FIELD:
        page = field_page(calibration)
    else:
        page = _paper_page(calibration)
    tables = [block for block in page.blocks() if isinstance(block, Table) and not block.folded]
    return replace(page, main_tables=tables)


def _paper_page(calibration: Calibration) -> Page:
    fit, estimates, settings = (
        calibration.goodness_of_fit(),
        calibration.estimates(),
        calibration._settings,
    )
    fits = [
        Chart(
            f"fit-village-{place}",
            tr("Fresh runs: {name}", name=name),
            partial(_draw_fit, rows),
            1.6 + 0.3 * len(rows),
        )
        for place, (name, rows) in enumerate(fit.groupby("village", sort=False), start=1)
    ]
    posteriors = [
        Chart(
            row["parameter"],
            meaning(row["parameter"]),
            partial(_draw_posterior, calibration.posterior(), row),
            2.4,
        )
        for row in estimates.to_dict("records")
    ]
    stages = calibration._record.tables["stages"].map(number)
    stages.columns = [
        tr("Stage"),
        tr("Samples"),
        tr("Largest distance kept"),
        tr("Effective draws"),
    ]
    runs, weeks = n_runs(settings.runs_used), n_weeks(settings.weeks)
    method = (
        tr(
            "Method {method}, with scaled distances: {runs}, each averaged over {weeks} after a "
            "burn-in of {burn_in:,}, with seed {seed}.",
            method=settings.method,
            runs=runs,
            weeks=weeks,
            burn_in=settings.burn_in,
            seed=settings.seed,
        )
        if settings.scaled
        else tr(
            "Method {method}, with unscaled distances: {runs}, each averaged over {weeks} after a "
            "burn-in of {burn_in:,}, with seed {seed}.",
            method=settings.method,
            runs=runs,
            weeks=weeks,
            burn_in=settings.burn_in,
            seed=settings.seed,
        )
    )
    if fixed := assignments(settings.fixed):
        method += " " + tr("Fixed: {fixed}.", fixed=fixed)
    village = in_words([village_title(one) for one in calibration.villages])
    return Page(
        tr("Calibration to {village}", village=village),
        _finding(fit[fit["source"] == "posterior"], estimates),
        [
            Section(
                tr("Fresh runs against the targets"),
                [
                    Charts(
                        fits,
                        tr(
                            "The median and the middle 95% of single runs, each averaged over its "
                            "weeks."
                        ),
                    ),
                    Table(
                        fit_cells(fit),
                        tr("The miss is the median less the target, in percentage points."),
                    ),
                ],
            ),
            Section(
                tr("What the data say of each parameter"),
                [
                    Table(
                        _estimate_cells(estimates),
                        tr(
                            "A parameter is determined if its 90% interval is at most half as "
                            "wide as the prior's, and undetermined if it is over four fifths as "
                            "wide."
                        ),
                    ),
                    Charts(
                        posteriors,
                        tr(
                            "Bars: the posterior. Dashed: the prior. Triangle: the representative "
                            "set."
                        ),
                    ),
                ],
            ),
            run_it_again(calibration, method, Table(stages, tr("Stages"), folded=True)),
        ],
        calibration.notes,
    )


def _finding(fit: pd.DataFrame, estimates: pd.DataFrame) -> list[str]:
    sentences = []
    for village, rows in fit.groupby("village", sort=False):
        medians = [
            tr(
                "{median} for {outcome} (target {target})",
                median=percent(row.median),
                outcome=_in_a_sentence(str(row.outcome)),
                target=percent(row.target),
            )
            for row in rows.itertuples()
        ]
        sentences.append(
            tr(
                "In {village}, fresh runs of the fitted model give a median of {medians}.",
                village=village,
                medians=in_words(medians),
            )
        )
    verdicts = [
        tr(
            _MEANING[verdict],
            parameters=in_words([f"{quoted(meaning(name))} ({name})" for name in names]),
        )
        for verdict in VERDICTS
        if (names := estimates["parameter"][estimates["verdict"] == verdict].tolist())
    ]
    if len(estimates) > len(fit):
        verdicts.append(
            trn(
                "With {parameters} parameters against {n} observed figure, many combinations fit "
                "equally well. Do not quote any one value as measured.",
                "With {parameters} parameters against {n} observed figures, many combinations fit "
                "equally well. Do not quote any one value as measured.",
                len(fit),
                parameters=len(estimates),
            )
        )
    return [*sentences, " ".join(verdicts)]


def fit_cells(fit: pd.DataFrame) -> pd.DataFrame:
    rows, single = (fit[fit["source"] == source] for source in ("posterior", "representative"))
    return pd.DataFrame(
        {
            tr("Village"): row.village,
            tr("Outcome"): _with_code(str(row.outcome)),
            tr("Target"): percent(row.target),
            tr("Posterior median (95% of single runs)"): interval(
                row.median, row.low, row.high, percent
            ),
            tr("Miss"): f"{100 * row.miss:+z.1f}",
            tr("Representative set's median"): percent(median),
        }
        for row, median in zip(rows.itertuples(), single["median"], strict=True)
    )


def _estimate_cells(estimates: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            tr("Parameter"): parameter_words(str(row.parameter)),
            tr("Verdict"): tr(_VERDICTS[str(row.verdict)]),
            tr("Prior"): from_to(number(row.prior_low), number(row.prior_high)),
            tr("Posterior median (90% credible interval)"): interval(
                row.median, row.low_90, row.high_90, partial(number, digits=2)
            ),
            tr("Representative"): number(row.representative),
        }
        for row in estimates.itertuples()
    )


def _draw_fit(fit: pd.DataFrame, axes: Any) -> None:
    for source, label, shift, colour, marker in (
        ("posterior", tr("posterior"), -0.15, BLUE, "o"),
        ("representative", tr("representative"), 0.15, ORANGE, "s"),
    ):
        rows = fit[fit["source"] == source]
        places = np.arange(len(rows))
        axes.hlines(places + shift, rows["low"], rows["high"], colour)
        axes.plot(rows["median"], places + shift, marker, color=colour, markersize=4, label=label)
    axes.plot(
        rows["target"],
        places,
        "|",
        color=BLACK,
        markersize=22,
        markeredgewidth=1.5,
        label=tr("target"),
    )
    survey_axes(axes, rows["outcome"], tr("Prevalence"))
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
    label = f"{row['parameter']}: {tr(_VERDICTS[row['verdict']])}"
    axes.set(xlim=ends, xlabel=label, ylabel=tr("Share of draws"))
    axes.locator_params(nbins=4)
    percent_axis(axes.yaxis)


def _in_a_sentence(survey: str) -> str:
    """Our own words lose their capital, unless it is that of a word like PCR."""
    words = survey_words(survey)
    return words if words == survey or words[1].isupper() else words[0].lower() + words[1:]


def _with_code(survey: str) -> str:
    """Cautions and --target give it that name."""
    return f"{survey_words(survey)} ({survey})" if survey in TESTS else survey_words(survey)
