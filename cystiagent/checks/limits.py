"""Limits on the size of a request, all well above real use."""

from cystiagent.checks.machine import available_memory
from cystiagent.checks.numbers import Bounds
from cystiagent.errors import InputError
from cystiagent.messages import said

MOST_FILE_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000  # of a workbook
MOST_CELLS = 50_000_000
MOST_HOUSEHOLDS = 1_000_000
MOST_PEOPLE_PER_HOUSEHOLD = 200
MOST_PIGS_PER_HOUSEHOLD = 1_000
MOST_AGENTS = 100_000_000
MOST_STRATEGIES = 5_000
MOST_WEEKS = 100_000

RUNS = Bounds(1, 10_000_000, whole=True)
WEEKS = Bounds(0, MOST_WEEKS, whole=True, weeks=True)
SOME_WEEKS = Bounds(1, MOST_WEEKS, whole=True, weeks=True)
WORKERS = Bounds(1, 1_024, whole=True)
SEED = Bounds(0, 2**63 - 1, whole=True)
_FEWER = said("Ask for fewer.")


def require_few_households(households: int) -> None:
    if households > MOST_HOUSEHOLDS:
        raise InputError(
            "there are more than {most:,} households, the limit.", most=MOST_HOUSEHOLDS
        )


def require_memory(needed: float, request: str, remedy: str = _FEWER) -> None:
    """Refuse at once a request of `needed` bytes that cannot fit in memory."""
    available = available_memory()
    if needed > available:
        raise InputError(
            "{request} would need {needed_gb:,.1f} GB of memory, and {free_gb:,.1f} GB is free. "
            "{remedy}",
            request=request,
            needed_gb=needed / 1e9,
            free_gb=available / 1e9,
            remedy=remedy,
        )
