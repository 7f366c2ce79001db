"""The report of `netlogo compare`."""

from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import in_words, number, percent, with_interval
from cystiagent.model.parameters import NETLOGO_BASELINES
from cystiagent.report.charts import BLUE, VERMILION, band, percent_axis
from cystiagent.report.page import Block, Bullets, Chart, Charts, Page, Section, Table
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.storage.settings import NetlogoSettings
from cystiagent.studies.netlogo.comparison import NetlogoComparison
from cystiagent.studies.netlogo.equivalence import DIFFERENT, UNDECIDED, VERDICTS

_SOURCES = {"file": ("The file", VERMILION, "--"), "ours": ("Run here", BLUE, "-")}
_MOST_PANELS = 60


def comparison_page(comparison: NetlogoComparison) -> Page:
    settings, verdicts, bands = comparison._settings, comparison.verdicts(), comparison.bands()
    rule = (
        "Each run counts once, as its mean over the recorded steps. The gap is the file's mean "
        "less the mean here. Equivalent: the gap's 90% confidence interval lies within the margin. "
        "Different: it lies wholly beyond. Verdicts are not adjusted for their number."
    )
    sections = [Section("Verdicts", [Table(verdict_cells(verdicts), rule)])]
    for place, (label, rows) in enumerate(verdicts.groupby("setting", sort=False), start=1):
        own = bands[bands["setting"] == label]
        panels = [
            Chart(
                f"setting-{place}-{row.outcome}",
                f"{row.outcome}: {row.verdict}",
                partial(_draw_bands, own[own["outcome"] == row.outcome], row.unit == "share"),
            )
            for row in rows.itertuples()
            if row.file_mean or row.our_mean
        ]
        caption = (
            f"Scenario: {settings.scenarios[label]['name']}. The mean and the middle 95% of "
            "single runs. Equal means can hide different courses, so look at the shapes too."
        )
        drawn: Block = Charts(panels, caption)
        if place * len(panels) > _MOST_PANELS:
            drawn = "There are too many settings to draw. The figures are in bands.csv."
        sections.append(
            Section(
                f"Setting: {label}",
                [drawn, parameter_block(comparison, settings.parameters[label])],
            )
        )
    method = (
        f"{settings.runs:,} runs of each setting, with seed {settings.seed}. The file's step "
        f"{settings.week_zero:,} is week 0, after a burn-in of {settings.burn_in:,} weeks. "
        "Earlier steps are not compared."
    )
    return Page(
        f"{settings.file} against runs in {village_title(comparison.villages[0])}",
        _finding(verdicts, settings),
        [
            *sections,
            Section(
                "How the columns were read",
                [*_unused(settings), Table(_column_cells(settings), "Columns used", folded=True)],
            ),
            run_it_again(comparison, method),
        ],
        comparison.notes,
    )


def _finding(verdicts: pd.DataFrame, settings: NetlogoSettings) -> list[str]:
    idle = (verdicts["file_mean"] == 0) & (verdicts["our_mean"] == 0)
    counts = verdicts["verdict"][~idle].value_counts()
    tally = in_words([f"{counts[word]} {word}" for word in VERDICTS if word in counts])
    own = in_words(list(settings.absolute_margins))
    sentences = [
        f"Verdicts: {tally or 'none'}. The margin is {100 * settings.margin:g}% of the mean here"
        + (f", except for {own}." if own else ".")
    ]
    if DIFFERENT in counts:
        differing = verdicts["outcome"][verdicts["verdict"] == DIFFERENT].unique().tolist()
        sentences.append(f"The means differ for {in_words(differing)}.")
    if idle.any():
        sentences.append(f"{idle.sum()} more are zero in both, which shows nothing.")
    if UNDECIDED in counts:
        sentences.append(
            "Undecided is not agreement. More complete runs in the file may settle it."
        )
    return sentences


def verdict_cells(verdicts: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for row in verdicts.to_dict("records"):
        show: Any = partial(percent, decimals=2) if row["unit"] == "share" else number
        rows.append(
            {
                "Setting": row["setting"],
                "Outcome": row["outcome"],
                "Verdict": row["verdict"],
                "Runs in file": number(row["file_runs"]),
                "Mean in file": show(row["file_mean"]),
                "Mean here": show(row["our_mean"]),
                "Gap in means (90% confidence interval)": with_interval(row, "gap", show),
                "Margin": f"±{show(row['margin'])}",
            }
        )
    return pd.DataFrame(rows).iloc[:, 0 if verdicts["setting"].nunique() > 1 else 1 :]


def _unused(settings: NetlogoSettings) -> list[Block]:
    reasons = [f"{column}: {why}" for column, why in settings.unused.items()]
    return ["These could not be used:", Bullets(reasons)] if reasons else ["Every column was used."]


def _column_cells(settings: NetlogoSettings) -> pd.DataFrame:
    rows = [
        *((one["column"], f"{one['outcome']}, as a {one['unit']}") for one in settings.reporters),
        *((column, _meaning(name)) for name, column in settings.variables.items()),
    ]
    return pd.DataFrame(rows, columns=["Column", "Read as"])


def _meaning(variable: str) -> str:
    if variable in NETLOGO_BASELINES:
        return f"the prevalence of {NETLOGO_BASELINES[variable]} at setup, before the burn-in"
    return f"parameter {variable}"


def _draw_bands(bands: pd.DataFrame, is_share: bool, axes: Any) -> None:
    steps = bands["step"].unique()
    for source, (label, colour, style) in _SOURCES.items():
        rows = bands[bands["source"] == source]
        if len(steps) > 1:
            figures = rows["step"], rows["mean"], rows["low"], rows["high"]
            band(axes, *figures, colour, label=label, linestyle=style)
        else:
            axes.vlines([label] * len(rows), rows["low"], rows["high"], colour)
            axes.plot([label] * len(rows), rows["mean"], "o", color=colour)
    if len(steps) > 1:
        axes.set_xlabel("Step (weeks)")
        axes.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    else:
        axes.set(xlabel=f"At step {steps[0]:,}", xlim=(-0.5, 1.5))
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Share" if is_share else "Count")
    if is_share:
        percent_axis(axes.yaxis)
