"""The two sets of values: the paper's, and those that hold in real villages."""

from cystiagent.checks.names import known_name

PAPER, FIELD = BIOLOGIES = ("paper", "field")


def check_biology(name: object) -> str | None:
    return None if name is None else known_name(name, BIOLOGIES, "biology")
