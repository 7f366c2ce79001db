"""The BehaviorSpace setup whose export `compare_netlogo` reads."""

from collections.abc import Iterable, Mapping
from typing import Any

from cystiagent import defaults
from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SOME_WEEKS, WEEKS
from cystiagent.checks.names import known_keys
from cystiagent.checks.spaces import plain_spaces
from cystiagent.engine.driver.layout import starting_prevalences
from cystiagent.errors import InputError, warn
from cystiagent.model.biology import PAPER
from cystiagent.model.outcomes import OUTCOMES
from cystiagent.model.parameters import (
    NETLOGO_BASELINES,
    NETLOGO_NAMES,
    PARAMETERS,
    SEROLOGY,
    by_parameter,
    check_parameters,
)
from cystiagent.studies.common.parameter_values import CalibrationSource, single_set, values_to_vary
from cystiagent.studies.netlogo.names import by_variable, code, reporter_name
from cystiagent.studies.netlogo.setup_file import VERSIONS, setup_xml

_USUAL_OUTCOMES = ("taeniasis", "pig_light", "pig_heavy")
# Those with a code in the paper. A variable that the model lacks would stop BehaviorSpace.
_PUBLISHED = [
    name for name, parameter in PARAMETERS.items() if parameter.plausible and name not in SEROLOGY
]
_ORIGINAL = {name: code(theirs) for theirs, name in NETLOGO_NAMES.items()} | {
    name: code(name) for name in NETLOGO_BASELINES
}


def netlogo_experiment(
    village: Any = "example",
    *,
    runs: int = 200,
    weeks: int = defaults.WEEKS,
    burn_in: int = defaults.BURN_IN,
    parameters: Mapping[str, object] | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    reporters: Mapping[str, str] | None = None,
    variables: Mapping[str, str] | None = None,
    calibration: CalibrationSource = None,
    netlogo_version: int = 6,
    original_names: bool = False,
) -> str:
    """The XML of a BehaviorSpace setup that has the village's parameter values.

    Parameters
    ----------
    runs : int
        Repetitions of each setting.
    vary : dict, optional
        Values to try in every combination, as in ``{"home_range": [30, 60]}``.
    reporters, variables : dict, optional
        What the NetLogo model calls an outcome, and a parameter.
    calibration : Calibration or path, optional
        Its representative set is used. It must have the paper's biology.
    netlogo_version : 6 or 7
        The NetLogo that will load the file. They need different forms.
    original_names : bool
        Whether to use the original model's variables, and to set its baseline prevalences too.
    village, weeks, burn_in, parameters
        As for `simulate`.
    """
    version = VERSIONS.read_whole("netlogo_version", netlogo_version)
    runs = RUNS.read_whole("runs", runs)
    steps = WEEKS.read_whole("burn_in", burn_in) + SOME_WEEKS.read_whole("weeks", weeks)
    village, given = load_village(village), check_parameters(parameters)
    # BehaviorSpace cannot draw from a posterior, and the NetLogo model has the paper's biology.
    tuning = single_set(village, given, calibration, PAPER)
    warn(tuning.notes)
    variables = (_ORIGINAL if original_names else {}) | by_variable(variables)
    start = starting_prevalences(village)
    known = tuning.values | {name: start[outcome] for name, outcome in NETLOGO_BASELINES.items()}
    values = {name: [known[name]] for name in (*_PUBLISHED, *given, *variables)}
    for name, tried in by_parameter(vary).items():
        read = PARAMETERS[name].bounds.read
        values[name] = [read(name, value) for value in values_to_vary(name, tried, given)]
    metrics = known_keys(reporters or {}, OUTCOMES, "outcome")
    metrics = {outcome: _netlogo_code(text) for outcome, text in metrics.items()}
    variables = {name: _netlogo_code(text) for name, text in variables.items()}

    return setup_xml(
        version,
        runs,
        steps,
        list(metrics.values() or map(reporter_name, _USUAL_OUTCOMES)),
        [(variables.get(name, code(name)), numbers) for name, numbers in values.items()],
    )


def _netlogo_code(text: str) -> str:
    if not (text and plain_spaces(text).isprintable()):
        raise InputError("{text!r} is not NetLogo code. Give it on one line.", text=text)
    return plain_spaces(text)
