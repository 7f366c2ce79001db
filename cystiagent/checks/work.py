"""Limits on the total work of a request, whose parts may each be within their own limits."""

from cystiagent.errors import InputError

MOST_ROUNDS = 1_000_000  # of one scenario file, or of all the strategies of a plan
MOST_HOUSEHOLD_WEEKS = 1e14  # days of one core


def require_few_rounds(rounds: int, remedy: str) -> None:
    if rounds > MOST_ROUNDS:
        raise InputError(
            "it has more than {most:,} rounds of intervention in all. {remedy}",
            most=MOST_ROUNDS,
            remedy=remedy,
        )


def require_time(runs: int, weeks: int, households: int) -> None:
    """Refuse at once what would not finish. `weeks` are all that one run simulates."""
    if (times := runs * weeks * households / MOST_HOUSEHOLD_WEEKS) > 1:
        raise InputError(
            "{runs:,} runs, each of {weeks:,} weeks in all, in {households:,} households are "
            "{times:,.1f} times the most work that one request may ask for. Ask for fewer runs or "
            "weeks, or a shorter burn-in.",
            runs=runs,
            weeks=weeks,
            households=households,
            times=times,
        )
