"""The report of `netlogo compare`."""

from functools import partial
from typing import Any

import pandas as pd

from cystiagent.formats.wording import in_words, number, percent, with_interval
from cystiagent.model.parameters import NETLOGO_BASELINES
from cystiagent.report.charts.chart import Axis, Chart, from_zero
from cystiagent.report.charts.look import BLUE, DASHED, VERMILION
from cystiagent.report.charts.marks import Intervals, Line, Mark, points
from cystiagent.report.page import Block, Bullets, Charts, Page, Section, Table
from cystiagent.report.provenance import parameter_block, run_it_again, village_title
from cystiagent.storage.settings import NetlogoSettings
from cystiagent.studies.netlogo.comparison import NetlogoComparison
from cystiagent.studies.netlogo.equivalence import DIFFERENT, UNDECIDED, VERDICTS

_SOURCES = {"file": ("The file", VERMILION, DASHED), "ours": ("Run here", BLUE, ())}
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
            _chart(f"setting-{place}-{row.outcome}", own[own["outcome"] == row.outcome], row)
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
        parameters = parameter_block(comparison, settings.parameters[label])
        sections.append(Section(f"Setting: {label}", [drawn, parameters]))
    method = (
        f"{settings.runs:,} runs of each setting, with seed {settings.seed}. The file's step "
        f"{settings.week_zero:,} is week 0, after a burn-in of {settings.burn_in:,} weeks. "
        "Earlier steps are not compared."
    )
    columns = Table(_column_cells(settings), "Columns used", folded=True)
    sections += [
        Section("How the columns were read", [*_unused(settings), columns]),
        run_it_again(comparison, method),
    ]
    title = f"{settings.file} against runs in {village_title(comparison.villages[0])}"
    return Page(title, _finding(verdicts, settings), sections, comparison.notes)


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
        (read["column"], "{outcome}, as a {unit}".format(**read)) for read in settings.reporters
    ]
    rows += [(column, _meaning(name)) for name, column in settings.variables.items()]
    return pd.DataFrame(rows, columns=["Column", "Read as"])


def _meaning(variable: str) -> str:
    if variable in NETLOGO_BASELINES:
        return f"the prevalence of {NETLOGO_BASELINES[variable]} at setup, before the burn-in"
    return f"parameter {variable}"


def _chart(name: str, bands: pd.DataFrame, verdict: Any) -> Chart:
    """A band for each source, or an interval if only one step was recorded."""
    steps, is_share = bands["step"].unique(), verdict.unit == "share"
    marks: list[Mark] = []
    for place, (source, (label, colour, dashes)) in enumerate(_SOURCES.items()):
        rows = bands[bands["source"] == source]
        means, band, places = rows["mean"], (rows["low"], rows["high"]), [place] * len(rows)
        if len(steps) > 1:
            marks.append(Line(rows["step"], means, colour, 1.5, dashes, band=band, label=label))
        else:
            marks += [Intervals(places, *band, colour), points(places, means, colour, "o", 6)]
    x = Axis("Step (weeks)", (steps.min(), steps.max()), whole=True)
    if len(steps) == 1:
        names: dict[float, str] = dict(enumerate(label for label, *_ in _SOURCES.values()))
        x = Axis(f"At step {steps[0]:,}", (-0.5, 1.5), names=names)
    y = Axis("Share" if is_share else "Count", from_zero(bands[["mean", "high"]]), percent=is_share)
    return Chart(name, f"{verdict.outcome}: {verdict.verdict}", marks, x, y, 2.8)
