"""Fitting the model to one or more villages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from cystiagent.batch import Batch, Running
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SEED, SOME_WEEKS, WEEKS
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import Bounds
from cystiagent.checks.work import require_time
from cystiagent.errors import InputError, located, warn
from cystiagent.model.biology import FIELD, PAPER, check_biology
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.observed import baseline, check_observed
from cystiagent.model.parameters import SEROLOGY, TUNING, check_parameters
from cystiagent.model.ranges import Ranges, check_ranges, refuse_overlap
from cystiagent.model.village import Village
from cystiagent.storage.hdf5 import Record
from cystiagent.studies.calibration.checks import CheckSizes
from cystiagent.studies.calibration.field import fitting as field
from cystiagent.studies.calibration.fitting import fit
from cystiagent.studies.calibration.methods import METHODS
from cystiagent.studies.calibration.result import Calibration
from cystiagent.studies.calibration.targets import is_serology
from cystiagent.studies.for_districts import or_district

_FEWEST_IN_STAGE = 400
_STAGES = Bounds(1, 100, whole=True)
_USUAL = {PAPER: ("rejection", 100_000), FIELD: ("smc", field.USUAL_RUNS)}


@or_district("fit.calibrate:calibrate_district")
def calibrate(
    villages: Any = "example",
    *,
    targets: Mapping[str, Any] | None = None,
    method: str | None = None,
    priors: Mapping[str, Any] | None = None,
    parameters: Mapping[str, object] | None = None,
    runs: int | None = None,
    stages: int | None = None,
    scaled: bool = True,
    weeks: int = 500,
    burn_in: int = 500,
    seed: int = 1,
    biology: str | None = None,
    **running: Unpack[Running],
) -> Calibration:
    """Fit the model to a village's surveys.

    The paper's `biology` fits its tuning parameters, also one set to a list of villages, by
    rejection with 100,000 runs. The field biology fits two factors, by smc with 5,000 runs.

    `targets`, if given, replace each village's surveys. `priors` changes a range or frees another
    parameter: a pair, or None for its plausible range. `parameters` are held fixed. `runs` limits
    all runs together, checks included. Unless `scaled` is false, each gap in the paper's distance
    is divided by its target. `running` is as for `simulate`.
    """
    batch, fixed = Batch(**running), check_parameters(parameters)
    chosen = _with_targets(villages, targets)
    biology = check_biology(biology) or _own_biology(chosen)
    usual_method, usual_runs = _USUAL[biology]
    method = known_name(usual_method if method is None else method, METHODS, "method")
    usual_stages = field.USUAL_STAGES if biology == FIELD else METHODS[method][1]
    stages = _STAGES.read_whole("stages", usual_stages if stages is None else stages)
    runs = RUNS.read_whole("runs", usual_runs if runs is None else runs)
    weeks, burn_in = SOME_WEEKS.read_whole("weeks", weeks), WEEKS.read_whole("burn_in", burn_in)
    require_time(runs, burn_in + weeks, max(map(len, chosen)))
    ranges = check_ranges(priors, biology)
    refuse_overlap(ranges, fixed)
    if biology == PAPER:
        ranges = _paper_priors(chosen, ranges, fixed)
    settings = {
        "biology": biology,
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
    compute = (_field_fit if biology == FIELD else _paper_fit)(inputs, batch)
    calibration = batch.carry_out(Calibration, inputs, runs, compute)
    warn(calibration.notes)
    return calibration


def _own_biology(villages: Sequence[Village]) -> str:
    named = {village.biology for village in villages} - {None}
    if len(named) > 1:
        raise InputError("these villages name different biologies. Choose one with --biology.")
    return str(named.pop()) if named else PAPER


def _paper_fit(inputs: Record, batch: Batch) -> Callable[[], Calibration]:
    runs, stages, villages = (
        inputs.settings.runs,
        inputs.settings.stages,
        len(inputs.villages),
    )
    checks = CheckSizes.within(runs // villages)
    if (samples := runs // villages - checks.total) < stages * _FEWEST_IN_STAGE:
        raise _too_few(runs, villages * int(1.1 * stages * _FEWEST_IN_STAGE + checks.total))
    return lambda: fit(inputs, batch, samples, checks)


def _field_fit(inputs: Record, batch: Batch) -> Callable[[], Calibration]:
    asked = inputs.settings
    if len(inputs.villages) > 1:
        raise InputError(
            "under the field biology each village has its own factors. Calibrate one at a time, "
            "or all as a district."
        )
    if _has_no_pigs(inputs.villages[0]):
        raise InputError(
            "the census has no pigs, and both factors act through pigs, so there is nothing to "
            "fit. If pigs are kept but were not counted, leave their cells empty."
        )
    if not asked["scaled"]:
        raise InputError("--unscaled is the paper's distance, and the field biology has its own.")
    if asked["runs"] < (least := max(field.FEWEST_RUNS, 300 * asked["stages"])):
        raise _too_few(asked["runs"], least)
    if not field.prior_of(inputs).dimensions:
        raise InputError("pig_exposure and pork_risk are both fixed, so there is nothing to fit.")
    return lambda: field.fit(inputs, batch)


def _too_few(runs: int, least: int) -> InputError:
    return InputError(f"{runs:,} runs are too few for this calibration. Give at least {least:,}.")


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
        if not baseline(village.observed):
            raise InputError(
                f"{village.name} has no observed prevalence of week 0 to fit. Give one, as in "
                "--target taeniasis=12/410, or under [observed] in its village.toml."
            )
        with located(village.name):
            require_possible(village, "with --test-sensitivity and --test-specificity")
    return villages


def _has_no_pigs(village: Village) -> bool:
    return "pigs" in village.census and bool((village.census["pigs"] == 0).fillna(False).all())


def require_possible(village: Village, where: str) -> None:
    """`where` says how to give a test's accuracy."""
    for outcome, seen in baseline(village.observed).items():
        if _has_no_pigs(village) and TESTS[seen.as_survey(outcome).test].host == "pigs":
            raise InputError(f"the census has no pigs, so {outcome} cannot be a target.")
        if not seen.is_possible:
            raise InputError(
                "a test of this sensitivity and specificity gives between "
                f"{1 - seen.specificity:.1%} and {seen.sensitivity:.1%} positives at any "
                f"prevalence, but {outcome} is {seen.share:.1%}. Check them, and give those of "
                f"your own test {where}."
            )


def _paper_priors(villages: Sequence[Village], given: Ranges, fixed: Mapping[str, float]) -> Ranges:
    serology = any(
        is_serology(seen.as_survey(name))
        for village in villages
        for name, seen in baseline(village.observed).items()
    )
    usual = [*TUNING, *(SEROLOGY if serology else ())]
    priors = check_ranges({name: None for name in usual if name not in fixed}) | given
    if not priors:
        raise InputError("every tuning parameter is fixed, so there is nothing to fit.")
    return dict(sorted(priors.items(), key=lambda prior: prior[0] in SEROLOGY))  # fitted last
