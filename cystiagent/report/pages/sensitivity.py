"""The report of `sensitivity`."""

import pandas as pd

from cystiagent.formats.wording import capital, in_words, whole_percent
from cystiagent.model.parameters import PARAMETERS, in_group
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.look import BLUE, ORANGE
from cystiagent.report.charts.marks import key
from cystiagent.report.charts.rows import bar_chart, bars
from cystiagent.report.indices import correlation_chart, index_cells, strongest_first
from cystiagent.report.page import Charts, Page, Section, Table
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.report.words import meaning, on_lines, parameter_words, quoted
from cystiagent.stats.indices import bonferroni_threshold
from cystiagent.studies.sensitivity.analysis import Sensitivity

_OUTCOMES = {"pig_incidence": "infection in pigs", "taeniasis_incidence": "taeniasis in people"}
_NAMED, _DRAWN = 5, 12  # parameters in the finding, and in a chart of Sobol' indices


def sensitivity_page(analysis: Sensitivity) -> Page:
    settings, table = analysis._settings, analysis.indices()
    scenario = settings.scenario
    effect = f"the effect of {scenario['name']} on " if scenario else ""
    by_outcome = {outcome: table[table["outcome"] == outcome] for outcome in _OUTCOMES}
    threshold = bonferroni_threshold(len(settings.ranges))
    finding, charts = (
        _correlations(by_outcome, effect, threshold)
        if settings.method == "prcc"
        else _variances(by_outcome, effect)
    )
    outcomes = (
        "The outcomes are the share of all pigs that lived that were infected, and new tapeworms "
        f"per 100 person-years, over {settings.weeks:,} weeks after a burn-in of "
        f"{settings.burn_in:,}."
    )
    if scenario:
        outcomes += " The effect is their fall against the same run without intervention"
        outcomes += ", as a share of it." if settings.relative else "."
    ranges = {name: f"{low:g} to {high:g}" for name, (low, high) in settings.ranges.items()}
    words = {name: parameter_words(name) for name in PARAMETERS}
    named = table.replace({"parameter": words})
    named["outcome"] = table["outcome"].map(_OUTCOMES).map(capital)
    cells = Table(index_cells(named), "All indices", folded=True)
    method = f"{settings.runs:,} runs, with seed {settings.seed}."
    closing = run_it_again(analysis, method, parameter_block(analysis, settings.parameters, ranges))
    return Page(
        f"Sensitivity of the {settings.model} model in {village_title(analysis.villages[0])}",
        [*finding, "A parameter ranks high if it is influential, or if its range is wide."],
        [Section("Indices", [outcomes, charts, cells]), closing],
        analysis.notes,
    )


def _correlations(
    by_outcome: dict[str, pd.DataFrame], effect: str, threshold: float
) -> tuple[list[str], Charts]:
    finding, panels = [], []
    for outcome, words in _OUTCOMES.items():
        clear = by_outcome[outcome].query(f"p_value < {threshold}")
        leading = [
            f"{quoted(meaning(row.parameter))} ({row.parameter}, {row.estimate:+.2f})"
            for row in strongest_first(clear).head(_NAMED).itertuples()
        ]
        finding.append(
            f"What matters most for {effect}{words}: {in_words(leading)}. Brackets hold partial "
            "rank correlations, and a plus means that more of it gives more."
            if leading
            else f"No parameter has a clear bearing on {effect}{words}."
        )
        greyed = list(map(_bar_label, in_group("village", "tuning")))
        labelled = clear.assign(parameter=clear["parameter"].map(_bar_label))
        panels.append(correlation_chart(outcome, capital(words), labelled, greyed=greyed))
    return finding, Charts(
        panels,
        "Partial rank correlations with 95% confidence intervals, as in Figures 3 (crude) and 4 "
        "(calibrated) of Pray et al. (2020). Only those with p below the Bonferroni threshold of "
        f"{threshold:.4f} are drawn. Village characteristics and tuning parameters are grey.",
    )


def _variances(by_outcome: dict[str, pd.DataFrame], effect: str) -> tuple[list[str], Charts]:
    finding, panels = [], []
    for outcome, words in _OUTCOMES.items():
        rows = by_outcome[outcome]
        totals = rows[rows["index"] == "total"].nlargest(_DRAWN, "estimate")
        first = rows[rows["index"] == "first_order"].set_index("parameter").loc[totals["parameter"]]
        chance = rows.loc[rows["index"] == "chance", "estimate"].item()
        if pd.isna(chance):
            finding.append(f"There is no variance in {effect}{words} to share out.")
            continue
        leading = [
            f"{quoted(meaning(row.parameter))} ({row.parameter}, {whole_percent(row.estimate)})"
            for row in totals[totals["low"] > 0].head(_NAMED).itertuples()
        ]
        finding.append(
            f"Of the variance in {effect}{words}, {whole_percent(chance)} is pure chance. "
            + (
                f"The largest total shares involve {in_words(leading)}."
                if leading
                else "No parameter has a clear share."
            )
        )
        panels.append(_sobol_chart(outcome, first, totals))
    return finding, Charts(
        panels,
        "Sobol' indices of the leading parameters, with 95% confidence intervals. The first-order "
        "index is a parameter's share of the variance alone; the total index adds its "
        "interactions.",
    )


def _sobol_chart(outcome: str, first: pd.DataFrame, totals: pd.DataFrame) -> Chart:
    marks = [*bars(totals, BLUE, -0.2, 0.4), *bars(first, ORANGE, 0.2, 0.4)]
    marks += [key(BLUE, "s", "Total"), key(ORANGE, "s", "First order")]
    ends = pd.concat([first, totals])[["low", "estimate", "high"]]
    x = Axis("Share of variance", from_zero(ends), percent=True)
    names = map(_bar_label, totals["parameter"])
    return bar_chart(outcome, capital(_OUTCOMES[outcome]), marks, x, names)


def _bar_label(parameter: str) -> str:
    return on_lines(meaning(parameter), 32)
