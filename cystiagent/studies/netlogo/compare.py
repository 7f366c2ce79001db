"""Running a BehaviorSpace experiment here, and judging whether the results agree."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SEED, WEEKS, require_memory
from cystiagent.checks.names import known_keys
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.checks.work import require_time
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.engine.driver.layout import Layout, starting_prevalences
from cystiagent.errors import InputError, located, warn
from cystiagent.model.outcomes import OUTCOMES, counts_for
from cystiagent.model.parameters import DEFAULTS, NETLOGO_NAMES, TUNING, check_parameters
from cystiagent.model.scenario import load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, scenario_to_dict
from cystiagent.model.village import Village
from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.common.parameter_values import CalibrationSource, tuning_for
from cystiagent.studies.netlogo.comparison import NetlogoComparison
from cystiagent.studies.netlogo.equivalence import FEWEST_RUNS
from cystiagent.studies.netlogo.names import OURS, SIMULATOR, VARIABLES, by_variable
from cystiagent.studies.netlogo.read import Export, read_export
from cystiagent.studies.netlogo.replication import OurRuns, Replication
from cystiagent.studies.netlogo.reporters import Reporter, match_reporters
from cystiagent.studies.netlogo.settings import (
    Setting,
    doubtful_units,
    find_settings,
    match_variables,
)

_MOST_SETTINGS = 200


def compare_netlogo(
    file: Folder,
    village: Any = "example",
    *,
    scenario: ScenarioSource | Iterable[ScenarioSource] = (),
    margin: float | str = 0.2,
    absolute_margins: Mapping[str, object] | None = None,
    reporters: Mapping[str, str] | None = None,
    variables: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    runs: int = 1_000,
    burn_in: int | None = None,
    week_zero: int | None = None,
    seed: int = 1,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    representative: bool = False,
    biology: str | None = None,
    **running: Unpack[Running],
) -> NetlogoComparison:
    """Run each setting of an export `runs` times, and judge each outcome against a margin.

    `margin` is a share of the mean here; `absolute_margins` replace it for single outcomes.
    `reporters` and `variables` give the column of an outcome or a parameter, and `units` its unit.
    The file's step `week_zero` is week 0, which follows `burn_in` weeks. `parameters` override
    the file's. Runs start from the file's baseline prevalences, where it has them.
    """
    runs = replace(RUNS, low=FEWEST_RUNS).read_whole("runs", runs)
    seed, margin = SEED.read_whole("seed", seed), SHARE.read("margin", margin)
    batch, village, given = Batch(**running), load_village(village), check_parameters(parameters)
    units = known_keys(
        units or {}, [*VARIABLES, *OUTCOMES], "parameter or outcome", aliases=NETLOGO_NAMES
    )
    chosen = known_keys(reporters or {}, OUTCOMES, "outcome")
    variables = by_variable(variables)
    scenarios = load_scenarios(scenario) if scenario else []
    export = read_export(file)
    with located(file):
        if export.layout in ("stats", "lists"):
            raise InputError(f"{export.layout} cannot be compared. Give the table or spreadsheet.")
        columns, unused = match_variables(export, variables, given)
        settings = find_settings(export, columns, units, scenarios)
        if len(settings) > _MOST_SETTINGS:
            raise InputError(
                f"it has {len(settings):,} settings, and {_MOST_SETTINGS} is the limit. "
                "Compare a few settings with many repetitions of each."
            )
        used, idle = match_reporters(export, chosen, units, _most_agents(village, settings, given))
        outcomes = [one.outcome for one in used]
        known_keys(units, [*columns, *outcomes], "name, among the columns in use, for a unit")
        burn_in, week_zero = _timing(export, settings, burn_in, week_zero)
        starts = {one.label: _start(village, one) for one in settings}
    unused |= idle
    margins = _absolute_margins(absolute_margins or {}, used)

    replications, notes = [], [*export.notes, *doubtful_units(settings)]
    for setting in settings:
        rows = setting.rows[setting.rows["step"] >= week_zero]
        steps = np.unique(rows["step"])
        weeks = WEEKS.read_whole("the last week", steps[-1] - week_zero)
        require_time(runs * len(settings), burn_in + weeks, len(village))
        require_memory(16 * runs * len(steps) * len(used), f"{runs:,} runs", "Ask for fewer.")
        tuning = tuning_for(
            village, setting.parameters | given, calibration, representative, biology
        )
        experiment = Experiment.of(
            village, [setting.scenario], weeks, burn_in, counts_for(outcomes)
        )
        layout = replace(experiment.layout, start=starts[setting.label])
        work = OurRuns(replace(experiment, layout=layout), tuning, seed, used, steps - week_zero)
        theirs = Replication.complete_runs(rows, used)
        replications.append(
            Replication(setting.label, steps, theirs, setting.rows["run"].nunique(), work)
        )
        notes += [*tuning.notes, *setting.scenario.notes(weeks), *replications[-1].notes()]
    notes = [*_cautions(export, [*columns, *given], unused), *dict.fromkeys(notes)]
    described = {
        "file": Path(file).name,
        "seed": seed,
        "biology": tuning.biology,
        "runs": runs,
        "burn_in": burn_in,
        "week_zero": week_zero,
        "margin": margin,
        "absolute_margins": margins,
        "reporters": [asdict(one) for one in used],
        "variables": columns,
        "unused": unused,
        "parameters": {
            replication.label: replication.work.tuning.values for replication in replications
        },
        "starts": starts,
        "scenarios": {one.label: scenario_to_dict(one.scenario) for one in settings},
        "notes": notes,
    }
    measured = pd.concat(
        one.rows[["run", "step"]].assign(
            setting=one.label, **{each.outcome: each.values(one.rows) for each in used}
        )
        for one in settings
    )
    record = Record(
        NetlogoComparison.kind, described, [village], {"file": measured, **tuning.tables()}
    )
    warn(notes)
    return batch.carry_out(
        NetlogoComparison,
        record,
        runs * len(replications),
        lambda: _judge(batch, record, replications),
    )


def _judge(batch: Batch, record: Record, replications: Sequence[Replication]) -> NetlogoComparison:
    settings = record.settings
    verdicts: list[dict[str, Any]] = []
    bands: list[pd.DataFrame] = []
    for number, replication in enumerate(replications, start=1):
        size = replication.work.experiment.chunk_size
        ours = batch.gather(f"Setting {number}", replication.work, settings["runs"], size)
        verdicts += replication.verdicts(ours, settings["margin"], settings["absolute_margins"])
        bands += replication.bands(ours)
    tables = {"verdicts": pd.DataFrame(verdicts), "bands": pd.concat(bands, ignore_index=True)}
    return NetlogoComparison(replace(record, tables={**record.tables, **tables}))


def _made_here(export: Export) -> bool:
    return SIMULATOR in export.parameters and bool((export.frame[SIMULATOR] == OURS).any())


def _start(village: Village, setting: Setting) -> dict[str, float]:
    """The village is left as it is, since its surveys say which calibration is its own."""
    start = starting_prevalences(village) | setting.start
    if start["pig_light"] + start["pig_heavy"] > 1 + 1e-9:
        raise InputError(
            f"its runs would start with {start['pig_light']:.1%} of pigs lightly infected and "
            f"{start['pig_heavy']:.1%} heavily, which is more than all. Check "
            "baseline-light-infection and baseline-heavy-infection, or give their --unit."
        )
    return start


def _timing(
    export: Export, settings: Sequence[Setting], burn_in: int | None, week_zero: int | None
) -> tuple[int, int]:
    """The weeks before week 0, and the file's step at week 0."""
    if burn_in is None:
        acting = any(one.scenario.interventions for one in settings)
        if week_zero is None and acting and not _made_here(export):
            raise InputError(
                "it does not say when interventions began. Give the steps before them as --burn-in."
            )
        burn_in = (
            int(export.frame["step"].min())
            if week_zero is None
            else WEEKS.read_whole("week_zero", week_zero)
        )
    burn_in = WEEKS.read_whole("burn_in", burn_in)
    week_zero = burn_in if week_zero is None else WEEKS.read_whole("week_zero", week_zero)
    if (last := min(one.rows["step"].max() for one in settings)) < week_zero:
        raise InputError(
            f"its runs end at step {last}, before week 0 at step {week_zero}. Give a shorter "
            "--burn-in, or --week-zero 0 if the model burns in during setup."
        )
    return burn_in, week_zero


def _most_agents(
    village: Village, settings: Sequence[Setting], given: Mapping[str, float]
) -> dict[str, float]:
    """More people and pigs than any run will have."""
    layout = Layout.of(village)
    each = [{**DEFAULTS, **village.parameters, **one.parameters, **given} for one in settings]
    people = layout.expected("humans", max(one["humans_per_hh"] for one in each))
    pigs = layout.expected("pigs", max(one["prop_pig_owners"] * one["pigs_per_hh"] for one in each))
    return {"people": 2 * people + 1, "pigs": 2 * pigs + 1}


def _absolute_margins(given: Mapping[str, object], used: Sequence[Reporter]) -> dict[str, float]:
    bounds = {one.outcome: Bounds() if one.unit == "count" else SHARE for one in used}
    return {
        name: bounds[name].read(f"the margin of {name}", value)
        for name, value in known_keys(given, bounds, "compared outcome").items()
    }


def _cautions(export: Export, known: Sequence[str], unused: Mapping[str, str]) -> Iterable[str]:
    if _made_here(export):
        yield "This file was exported by cystiagent. It says nothing about the NetLogo model."
    if absent := [name for name in TUNING if name not in known]:
        yield (
            f"The file does not give the tuning values {', '.join(absent)}, so the village's are "
            "used. If the file's runs had others, expect a difference. Give them with --set."
        )
    if unused:
        yield (
            "Columns not used: " + "; ".join(f"{one} ({why})" for one, why in unused.items()) + "."
        )
