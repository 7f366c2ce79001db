"""What parameters and outcomes are called in NetLogo's files."""

from collections.abc import Mapping

from cystiagent.checks.names import known_keys
from cystiagent.model.outcomes import PREVALENCES
from cystiagent.model.parameters import NETLOGO_BASELINES, NETLOGO_NAMES, PARAMETERS

# A column that marks every row exported from here, and so outlasts the preamble.
SIMULATOR, OURS = "simulator", "cystiagent"
SCENARIO = "scenario"
VARIABLES = (*PARAMETERS, *NETLOGO_BASELINES)


def by_variable(given: Mapping[str, str] | None) -> dict[str, str]:
    """`given` under the proper names of parameters and starting prevalences."""
    return known_keys(given or {}, VARIABLES, "parameter", aliases=NETLOGO_NAMES)


def code(name: str) -> str:
    """The paper's spelling."""
    return name.replace("_", "-")


def reporter_name(outcome: str) -> str:
    """With its unit, where there could be doubt."""
    return code(outcome) + ("-share" if outcome in PREVALENCES else "")
