"""A short list of the households that a later step has to look at."""

import numpy as np

from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.tables import Column, Scalar, Table


class Roster(Table):
    members = Column(np.int32, extra=1)
    listed = Column(np.int8)
    count = Scalar()


@kernel
def clear_roster(roster: Roster) -> None:
    roster.count = 0
    for household in range(len(roster.listed)):
        roster.listed[household] = 0


@inlined
def enlist(roster: Roster, household: int) -> None:
    """Add a household, unless it is listed already."""
    roster.members[roster.count] = household
    roster.count += 1 - roster.listed[household]
    roster.listed[household] = 1


@inlined
def take(roster: Roster) -> int:
    """Remove and give one household. The roster is not empty."""
    roster.count -= 1
    household = roster.members[roster.count]
    roster.listed[household] = 0
    return household
