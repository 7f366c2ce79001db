"""BehaviorSpace's XML, in the forms that NetLogo 6 and NetLogo 7 load."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from cystiagent.checks.numbers import Bounds

VERSIONS = Bounds(6, 7, whole=True)

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_DOCTYPE = '<!DOCTYPE experiments SYSTEM "behaviorspace.dtd">\n'


def setup_xml(
    version: int,
    runs: int,
    steps: int,
    metrics: Sequence[str],
    variables: Sequence[tuple[str, Sequence[float]]],
) -> str:
    root = Element("experiments")
    options = {"name": "comparison", "repetitions": str(runs), "runMetricsEveryStep": "true"}
    experiment = SubElement(root, "experiment", options)
    for procedure in ("setup", "go"):
        SubElement(experiment, procedure).text = procedure
    if version == 6:
        SubElement(experiment, "timeLimit", steps=str(steps))
        head, reported, constants = _DECLARATION + _DOCTYPE, experiment, experiment
    else:  # as NetLogo's LabXMLLoader reads it, which refuses any element that it does not know
        experiment.attrib.update(sequentialRunOrder="true", timeLimit=str(steps))
        head, reported = _DECLARATION, SubElement(experiment, "metrics")
        constants = SubElement(experiment, "constants")
    for metric in metrics:
        SubElement(reported, "metric").text = metric
    for variable, numbers in variables:
        group = SubElement(constants, "enumeratedValueSet", variable=variable)
        for number in numbers:
            SubElement(group, "value", value=np.format_float_positional(number, trim="-"))
    indent(root)
    return head + tostring(root, encoding="unicode") + "\n"
