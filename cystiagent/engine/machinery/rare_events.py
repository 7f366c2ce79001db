"""Rare weekly events, found by skipping over the agents to whom nothing happens."""

import numpy as np

from cystiagent.engine.machinery.random import Bits, draw, failures, wait_scale
from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.tables import Scalar, Table


class RareEvents(Table):
    """One trial for each agent in each week, all with the same chance.

    `agent` is the next to succeed; a value past the last agent lies in a later week.
    """

    agent = Scalar()
    scale = Scalar(np.float64)
    key = Scalar(np.uint64)
    draws = Scalar()


@kernel
def start_rare_events(events: RareEvents, chance: float, key: Bits) -> None:
    events.scale = wait_scale(chance)
    events.key = key
    events.draws = 0
    events.agent = -1
    skip_ahead(events)


@inlined
def skip_ahead(events: RareEvents) -> None:
    """Move to the next success."""
    events.draws += 1
    events.agent += 1 + failures(draw(events.key, events.draws), events.scale)


@inlined
def end_week(events: RareEvents, agents: int) -> None:
    events.agent -= agents
