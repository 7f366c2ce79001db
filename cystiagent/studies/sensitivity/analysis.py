"""Sensitivity analysis of the village model, as in Pray et al. (2020)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from cystiagent.batch import Batch, RowWise, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SEED, SOME_WEEKS, WEEKS, require_memory
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import Bounds
from cystiagent.checks.work import require_time
from cystiagent.engine.driver.experiment import Experiment
from cystiagent.errors import InputError, warn
from cystiagent.model.biology import FIELD
from cystiagent.model.parameters import PARAMETERS, check_parameters
from cystiagent.model.ranges import Ranges, check_ranges, refuse_overlap, values_at
from cystiagent.model.scenario import Scenario, load_scenarios
from cystiagent.model.scenario.files import ScenarioSource, scenario_to_dict
from cystiagent.stats import indices
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import SensitivitySettings
from cystiagent.storage.study import Study
from cystiagent.studies.common.parameter_values import CalibrationSource, single_set
from cystiagent.studies.common.tuning import Tuning
from cystiagent.studies.sensitivity.incidence import RECORDED, Response

# The groups of parameters that each model holds still. Serology affects neither summary.
_HELD = {"calibrated": ("village", "tuning", "serology"), "crude": ("serology",)}
_NEIGHBOURS = {"outside_shedders", "import_prev"}  # their ranges follow how endemic the village is
_USUAL_SAMPLES = {"prcc": 20_000, "sobol": 4_096}


class Sensitivity(Study[SensitivitySettings]):
    """The result of `sensitivity`."""

    def indices(self) -> pd.DataFrame:
        """outcome, parameter, index, estimate, low and high (95%), and p_value."""
        return self._table("indices")

    def samples(self) -> pd.DataFrame:
        """The values and outcomes of each run; for Sobol', of one run in each sample."""
        return self._table("samples")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"indices": self.indices()}


def sensitivity(
    village: Any = "example",
    *,
    method: str = "prcc",
    model: str = "calibrated",
    samples: int | None = None,
    scenario: ScenarioSource | None = None,
    relative: bool = False,
    ranges: Mapping[str, Any] | None = None,
    parameters: Mapping[str, object] | None = None,
    calibration: CalibrationSource = None,
    weeks: int | None = None,
    burn_in: int | None = None,
    seed: int = 1,
    biology: str | None = None,
    **running: Unpack[Running],
) -> Sensitivity:
    """Vary the parameters over their plausible ranges, and see which drive the two incidences.

    The calibrated model holds the village's characteristics and the calibration's representative
    set; the crude model varies those too. `ranges` changes or adds ranges, and `parameters` are
    held fixed. With a `scenario` the outcomes are the falls that it brings, as shares if
    `relative`. `biology` and `running` are as for `simulate`.
    """
    batch, village = Batch(**running), load_village(village)
    method, model = known_name(method, _USUAL_SAMPLES, "method"), known_name(model, _HELD, "model")
    fixed = check_parameters(parameters)
    scenario = None if scenario == "none" else scenario
    scenarios = load_scenarios(["none"] if scenario is None else ["none", scenario])
    if relative and scenario is None:
        raise InputError("a relative effect needs a scenario. Give --scenario.")
    if model == "crude" and calibration is not None:
        raise InputError(
            "the crude model varies the tuning parameters, so it takes no calibration."
        )
    tuning = single_set(village, fixed, calibration if model == "calibrated" else "none", biology)
    values, notes = tuning.values, tuning.notes if model == "calibrated" else []
    varied = _varied(model, check_ranges(ranges, tuning.biology), fixed, tuning)
    usual_weeks, usual_burn_in = (1_000, 0) if scenario is None else (300, 500)
    weeks = SOME_WEEKS.read_whole("weeks", usual_weeks if weeks is None else weeks)
    samples, runs = _size(method, samples, len(varied))
    settings: dict[str, Any] = {
        "biology": tuning.biology,
        "method": method,
        "model": model,
        "samples": samples,
        "runs": runs,
        "seed": SEED.read_whole("seed", seed),
        "weeks": weeks,
        "burn_in": WEEKS.read_whole("burn_in", usual_burn_in if burn_in is None else burn_in),
        "scenario": None if scenario is None else scenario_to_dict(scenarios[1]),
        "relative": bool(relative),
        "ranges": {name: list(ends) for name, ends in varied.items()},
        "parameters": {name: value for name, value in values.items() if name not in varied},
        "notes": [*notes, *scenarios[-1].notes(weeks)],
    }
    require_time(runs, settings["burn_in"] + len(scenarios) * weeks, len(village))
    inputs = Record(Sensitivity.kind, settings, [village])
    warn(settings["notes"])
    return batch.carry_out(
        Sensitivity, inputs, runs, lambda: _analyse(inputs, scenarios, varied, batch)
    )


def _varied(model: str, given: Ranges, fixed: Mapping[str, float], tuning: Tuning) -> Ranges:
    refuse_overlap(given, fixed)
    usual = {
        name: ends
        for name, one in PARAMETERS.items()
        if (ends := one.range(tuning.biology))
        and one.group not in _HELD[model]
        and name not in fixed
    }
    if tuning.biology == FIELD:
        for name in usual.keys() & _NEIGHBOURS:
            scale = tuning.values[name] / PARAMETERS[name].value(FIELD)
            low, high = (min(scale * end, PARAMETERS[name].bounds.high) for end in usual[name])
            usual[name] = (low, high) if low < high else usual[name]
    if not (usual or given):
        raise InputError("every parameter is fixed, so there is nothing to vary.")
    return usual | given


def _size(method: str, samples: int | None, parameters: int) -> tuple[int, int]:
    """The numbers of samples and of runs."""
    runs_each = 1 if method == "prcc" else parameters + 3
    bounds = Bounds(parameters + 4, RUNS.high // runs_each, whole=True)
    samples = bounds.read_whole("samples", _USUAL_SAMPLES[method] if samples is None else samples)
    if method == "sobol":
        samples = 2 ** math.ceil(math.log2(samples))  # Sobol' points are balanced only then
    require_memory(50 * samples * (parameters + 3), f"{samples:,} samples", "Ask for fewer.")
    return samples, samples * runs_each


def _analyse(
    inputs: Record, scenarios: list[Scenario], ranges: Ranges, batch: Batch
) -> Sensitivity:
    asked = inputs.settings
    experiment = Experiment.of(
        inputs.villages[0], scenarios, asked["weeks"], asked["burn_in"], RECORDED
    )
    response = Response(experiment, asked["parameters"], ranges, asked["seed"], asked["relative"])
    samples, runs_each = asked["samples"], asked["runs"] // asked["samples"]
    size = max(1, experiment.chunk_size // runs_each)
    if asked["method"] == "prcc":
        points = indices.latin_hypercube(samples, len(ranges), asked["seed"])
        outcomes = pd.DataFrame(
            batch.gather("Sampling", RowWise(response.at, points), samples, size)
        )
        table = indices.partial_correlations(pd.DataFrame(points, columns=list(ranges)), outcomes)
    else:
        base = indices.sobol_base(samples, len(ranges), asked["seed"])
        found = batch.gather("Sampling", RowWise(response.around, base), samples, size, runs_each)
        parts = [
            indices.sobol_indices(name, list(ranges), values) for name, values in found.items()
        ]
        table = pd.concat(parts, ignore_index=True)
        points, outcomes = (
            base[:, 0],
            pd.DataFrame({name: values[:, 0] for name, values in found.items()}),
        )
    still = [
        f"{name} was the same in every run, so it has no indices."
        for name in outcomes
        if outcomes[name].nunique() == 1
    ]
    tables = {"indices": table, "samples": pd.DataFrame(values_at(ranges, points)).join(outcomes)}
    return Sensitivity(
        replace(inputs, settings={**asked, "notes": asked["notes"] + still}, tables=tables)
    )
