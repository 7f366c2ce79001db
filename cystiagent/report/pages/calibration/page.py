"""The report of `calibrate`."""

from dataclasses import replace
from functools import partial

import pandas as pd

from cystiagent.formats.wording import from_to, in_words, interval, number, percent
from cystiagent.locale.language import mark, tr, trn
from cystiagent.model.biology import FIELD
from cystiagent.model.diagnostics import TESTS
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.pages.calibration.charts import fit_chart, posterior_chart
from cystiagent.report.pages.calibration.field import field_page, regional_page
from cystiagent.report.parts import paragraph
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
from cystiagent.storage.settings import CalibrationSettings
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
_STAGES = mark("Stage"), mark("Samples"), mark("Largest distance kept"), mark("Effective draws")
_FRESH_RUNS = mark("In {village}, fresh runs of the fitted model give a median of {medians}.")
_SCALED = mark(
    "Method {method}, with scaled distances: {runs}, each averaged over {weeks} after a burn-in of "
    "{burn_in:,}, with seed {seed}."
)
_UNSCALED = mark(
    "Method {method}, with unscaled distances: {runs}, each averaged over {weeks} after a burn-in "
    "of {burn_in:,}, with seed {seed}."
)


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
    fit, estimates = calibration.goodness_of_fit(), calibration.estimates()
    stages = calibration._table("stages").map(number)
    stages.columns = pd.Index(map(tr, _STAGES))
    method = _method(calibration._settings)
    village = in_words(list(map(village_title, calibration.villages)))
    return Page(
        tr("Calibration to {village}", village=village),
        _finding(fit[fit["source"] == "posterior"], estimates),
        [
            _fit_section(fit),
            _parameter_section(calibration.posterior(), estimates),
            run_it_again(calibration, method, Table(stages, tr("Stages"), folded=True)),
        ],
        calibration.notes,
    )


def _fit_section(fit: pd.DataFrame) -> Section:
    panels = []
    for place, (name, rows) in enumerate(fit.groupby("village", sort=False), start=1):
        title = tr("Fresh runs: {name}", name=name)
        panels.append(fit_chart(f"fit-village-{place}", title, rows, tr("Prevalence")))
    of_charts = tr("The median and the middle 95% of single runs, each averaged over its weeks.")
    of_table = tr("The miss is the median less the target, in percentage points.")
    blocks = Charts(panels, of_charts), Table(fit_cells(fit), of_table)
    return Section(tr("Fresh runs against the targets"), blocks)


def _parameter_section(posterior: pd.DataFrame, estimates: pd.DataFrame) -> Section:
    panels = [
        posterior_chart(posterior, row, meaning(row["parameter"]), tr(_VERDICTS[row["verdict"]]))
        for row in estimates.to_dict("records")
    ]
    of_table = tr(
        "A parameter is determined if its 90% interval is at most half as wide as the prior's, and "
        "undetermined if it is over four fifths as wide."
    )
    of_charts = tr("Bars: the posterior. Dashed: the prior. Triangle: the representative set.")
    blocks = Table(_estimate_cells(estimates), of_table), Charts(panels, of_charts)
    return Section(tr("What the data say of each parameter"), blocks)


def _method(settings: CalibrationSettings) -> str:
    method = tr(
        _SCALED if settings.scaled else _UNSCALED,
        method=settings.method,
        runs=n_runs(settings.runs_used),
        weeks=n_weeks(settings.weeks),
        burn_in=settings.burn_in,
        seed=settings.seed,
    )
    fixed = assignments(settings.fixed)
    return paragraph(method, fixed and tr("Fixed: {fixed}.", fixed=fixed))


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
        sentences.append(tr(_FRESH_RUNS, village=village, medians=in_words(medians)))
    verdicts = []
    for verdict in VERDICTS:
        if names := estimates["parameter"][estimates["verdict"] == verdict].tolist():
            parameters = in_words([f"{quoted(meaning(name))} ({name})" for name in names])
            verdicts.append(tr(_MEANING[verdict], parameters=parameters))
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


def _in_a_sentence(survey: str) -> str:
    """Our own words lose their capital, unless it is that of a word like PCR."""
    words = survey_words(survey)
    return words if words == survey or words[1].isupper() else words[0].lower() + words[1:]


def _with_code(survey: str) -> str:
    """Cautions and --target give it that name."""
    return f"{survey_words(survey)} ({survey})" if survey in TESTS else survey_words(survey)
