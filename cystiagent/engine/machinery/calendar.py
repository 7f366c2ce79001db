"""Who is due in which week, so that nobody else has to be looked at."""

import numpy as np

from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.tables import Column, Scalar, Table

NEVER = 2**30  # a week that no run reaches
_PAGES = 256  # weeks this far apart share a page; a power of two


class Calendar(Table):
    """One circular linked list per page. Nodes 0 to _PAGES - 1 head them; agents follow."""

    following = Column(np.int32, extra=_PAGES)
    preceding = Column(np.int32, extra=_PAGES)
    due = Column(np.int32)
    cursor = Scalar()


@kernel
def clear_calendar(calendar: Calendar, agents: int) -> None:
    for node in range(_PAGES + agents):
        calendar.following[node] = node
        calendar.preceding[node] = node


@inlined
def schedule(calendar: Calendar, agent: int, week: int) -> None:
    """Book an agent that has no booking."""
    node = agent + _PAGES
    page = week & (_PAGES - 1)
    first = calendar.following[page]
    calendar.due[agent] = week
    calendar.following[node] = first
    calendar.preceding[node] = page
    calendar.following[page] = node
    calendar.preceding[first] = node


@inlined
def cancel(calendar: Calendar, agent: int) -> None:
    """Drop the agent's booking, if it has one."""
    node = agent + _PAGES
    before, after = calendar.preceding[node], calendar.following[node]
    calendar.following[before] = after
    calendar.preceding[after] = before
    calendar.following[node] = node
    calendar.preceding[node] = node


@inlined
def open_week(calendar: Calendar, week: int) -> None:
    calendar.cursor = calendar.following[week & (_PAGES - 1)]


@inlined
def anyone_due(calendar: Calendar, week: int) -> bool:
    """Move on to the next agent due in the opened week, if there is one."""
    while calendar.cursor >= _PAGES:
        if calendar.due[calendar.cursor - _PAGES] == week:
            return True
        calendar.cursor = calendar.following[calendar.cursor]
    return False


@inlined
def take_due(calendar: Calendar) -> int:
    """Take the agent that `anyone_due` found off the calendar."""
    agent = calendar.cursor - _PAGES
    calendar.cursor = calendar.following[calendar.cursor]
    cancel(calendar, agent)
    return agent
