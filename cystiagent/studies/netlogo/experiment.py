"""The BehaviorSpace setup whose export `compare_netlogo` reads."""

from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from cystiagent.census import load_village
from cystiagent.checks.limits import RUNS, SOME_WEEKS, WEEKS
from cystiagent.checks.names import known_keys
from cystiagent.errors import InputError, warn
from cystiagent.model.outcomes import OUTCOMES
from cystiagent.model.parameters import PARAMETERS, SEROLOGY, check_parameters
from cystiagent.studies.netlogo.names import code, reporter_name
from cystiagent.studies.parameter_values import CalibrationSource, tuning_for

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE experiments SYSTEM "behaviorspace.dtd">\n'
)
_USUAL_OUTCOMES = ("taeniasis", "pig_light", "pig_heavy")
# Those with a code in the paper. A variable that the model lacks would stop BehaviorSpace.
_PUBLISHED = [name for name, one in PARAMETERS.items() if one.plausible and name not in SEROLOGY]


def netlogo_experiment(
    village: Any = "example",
    *,
    runs: int = 200,
    weeks: int = 300,
    burn_in: int = 500,
    parameters: Mapping[str, object] | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    reporters: Mapping[str, str] | None = None,
    variables: Mapping[str, str] | None = None,
    calibration: CalibrationSource = None,
) -> str:
    """Setup XML with the village's parameter values, and every combination of those in `vary`.

    `reporters` and `variables` say what the NetLogo model calls outcomes and parameters.
    """
    runs = RUNS.read_whole("runs", runs)
    steps = WEEKS.read_whole("burn_in", burn_in) + SOME_WEEKS.read_whole("weeks", weeks)
    village, given = load_village(village), check_parameters(parameters)
    tuning = tuning_for(village, given, calibration)
    if tuning.posterior is not None:  # BehaviorSpace cannot draw from a posterior
        tuning = tuning_for(village, given, calibration, representative=True)
    warn(tuning.notes)
    variables = known_keys(variables or {}, PARAMETERS, "parameter")
    values = {name: [tuning.values[name]] for name in (*_PUBLISHED, *given, *variables)}
    for name, tried in known_keys(vary or {}, PARAMETERS, "parameter").items():
        if isinstance(tried, str) or not isinstance(tried, Iterable) or name in given:
            raise InputError(f"to vary {name}, give a list of values, and do not also set it.")
        values[name] = [PARAMETERS[name].bounds.read(name, value) for value in tried]
    metrics = known_keys(reporters or {}, OUTCOMES, "outcome")
    for text in (*metrics.values(), *variables.values()):
        if not (text and text.isprintable()):
            raise InputError(f"{text!r} is not NetLogo code. Give it on one line.")

    root = Element("experiments")
    options = {"name": "comparison", "repetitions": str(runs), "runMetricsEveryStep": "true"}
    experiment = SubElement(root, "experiment", options)
    for procedure in ("setup", "go"):
        SubElement(experiment, procedure).text = procedure
    SubElement(experiment, "timeLimit", steps=str(steps))
    for metric in metrics.values() or map(reporter_name, _USUAL_OUTCOMES):
        SubElement(experiment, "metric").text = metric
    for name, numbers in values.items():
        group = SubElement(
            experiment, "enumeratedValueSet", variable=variables.get(name, code(name))
        )
        for number in numbers:
            SubElement(group, "value", value=np.format_float_positional(number, trim="-"))
    indent(root)
    return _HEAD + tostring(root, encoding="unicode") + "\n"
