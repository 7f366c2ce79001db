"""Fitting the model to one or more villages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SEED, SOME_WEEKS, WEEKS
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import Bounds
from cystiagent.checks.work import require_time
from cystiagent.errors import InputError, located, warn
from cystiagent.model.observed import check_observed
from cystiagent.model.parameters import SEROLOGY, TUNING, check_parameters
from cystiagent.model.ranges import Ranges, check_ranges, refuse_overlap
from cystiagent.model.village import Village
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.calibration.checks import CheckSizes
from cystiagent.studies.calibration.fitting import fit
from cystiagent.studies.calibration.methods import METHODS
from cystiagent.studies.calibration.result import Calibration

_FEWEST_IN_STAGE = 400


def calibrate(
    villages: Any = "example",
    *,
    targets: Mapping[str, Any] | None = None,
    method: str = "rejection",
    priors: Mapping[str, Any] | None = None,
    parameters: Mapping[str, object] | None = None,
    runs: int = 100_000,
    stages: int | None = None,
    scaled: bool = True,
    weeks: int = 500,
    burn_in: int = 500,
    seed: int = 1,
    **running: Unpack[Running],
) -> Calibration:
    """Fit the tuning parameters to a village, or one set of them to a list of villages.

    `targets`, if given, replace each village's observed prevalences. `priors` changes a range or
    frees another parameter: a pair, or None for its plausible range. `parameters` are held fixed.
    `runs` limits all runs together, checks included. Unless `scaled` is false, each gap in the
    distance is divided by its target. `running` is as for `simulate`.
    """
    batch, method = Batch(**running), known_name(method, METHODS, "method")
    fixed = check_parameters(parameters)
    chosen = _with_targets(villages, targets)
    ranges = _priors(chosen, check_ranges(priors), fixed)
    stages = Bounds(1, 100, whole=True).read_whole(
        "stages", METHODS[method][1] if stages is None else stages
    )
    runs = RUNS.read_whole("runs", runs)
    checks = CheckSizes.within(runs // len(chosen))
    if (samples := runs // len(chosen) - checks.total) < stages * _FEWEST_IN_STAGE:
        least = len(chosen) * int(1.1 * stages * _FEWEST_IN_STAGE + checks.total)
        raise InputError(
            f"{runs:,} runs are too few for this calibration. Give at least {least:,}."
        )
    weeks, burn_in = SOME_WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
    require_time(runs, burn_in + weeks, max(map(len, chosen)))
    settings = {
        "method": method,
        "seed": SEED.read_whole("seed", seed),
        "runs": runs,
        "stages": stages,
        "scaled": bool(scaled),
        "weeks": weeks,
        "burn_in": burn_in,
        "priors": {name: list(ends) for name, ends in ranges.items()},
        "fixed": fixed,
    }
    inputs = Record(Calibration.kind, settings, chosen)
    calibration = batch.carry_out(
        Calibration, inputs, runs, lambda: fit(inputs, batch, samples, checks)
    )
    warn(calibration.notes)
    return calibration


def _with_targets(sources: Any, targets: Mapping[str, Any] | None) -> list[Village]:
    villages = [
        load_village(one) for one in (sources if isinstance(sources, list | tuple) else [sources])
    ]
    villages = [replace(one, observed=check_observed(one.observed)) for one in villages]
    if targets:
        with located("the targets"):
            villages = [replace(village, observed=check_observed(targets)) for village in villages]
    names = [village.name for village in villages]
    if not villages or len(set(names)) < len(names):
        raise InputError("give one or more villages, each with a name of its own.")
    for village in villages:
        if not village.observed:
            raise InputError(
                f"{village.name} has no observed prevalence to fit. Give one, as in --target "
                "taeniasis=12/410, or under [observed] in its village.toml."
            )
        with located(village.name):
            _require_possible(village)
    return villages


def _require_possible(village: Village) -> None:
    no_pigs = "pigs" in village.census and (village.census["pigs"] == 0).fillna(False).all()
    for outcome, seen in village.observed.items():
        if no_pigs and outcome.startswith("pig"):
            raise InputError(f"the census has no pigs, so {outcome} cannot be a target.")
        if seen.limits[1] < 1 - seen.specificity - 1e-9 or seen.limits[0] > seen.sensitivity:
            raise InputError(
                "a test of this sensitivity and specificity gives between "
                f"{1 - seen.specificity:.1%} and {seen.sensitivity:.1%} positives at any "
                f"prevalence, but {outcome} is {seen.share:.1%}. Check them."
            )


def _priors(villages: Sequence[Village], given: Ranges, fixed: Mapping[str, float]) -> Ranges:
    refuse_overlap(given, fixed)
    serology = any("pig_seropositive" in village.observed for village in villages)
    usual = [*TUNING, *(SEROLOGY if serology else ())]
    priors = check_ranges({name: None for name in usual if name not in fixed}) | given
    if not priors:
        raise InputError("every tuning parameter is fixed, so there is nothing to fit.")
    return dict(sorted(priors.items(), key=lambda prior: prior[0] in SEROLOGY))  # fitted last
