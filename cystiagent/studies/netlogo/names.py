"""What parameters and outcomes are called in the files that are written for NetLogo."""

from cystiagent.model.outcomes import PREVALENCES

# A column that marks every row exported from here, and so outlasts the preamble.
SIMULATOR, OURS = "simulator", "cystiagent"
SCENARIO = "scenario"


def code(name: str) -> str:
    """The paper's spelling."""
    return name.replace("_", "-")


def reporter_name(outcome: str) -> str:
    """With its unit, where there could be doubt."""
    return code(outcome) + ("-share" if outcome in PREVALENCES else "")
