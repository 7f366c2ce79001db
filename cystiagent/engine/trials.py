"""Rare weekly events, found by skipping over the agents to whom nothing happens."""

import numpy as np

from cystiagent.engine.random import Bits, draw, failures, wait_scale
from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.tables import Scalar, Table


class Trials(Table):
    """One trial for each agent in each week, all with the same chance.

    `agent` is the next to succeed; a value past the last agent lies in a later week.
    """

    agent = Scalar()
    scale = Scalar(np.float64)
    key = Scalar(np.uint64)
    draws = Scalar()


@kernel
def start_trials(trials: Trials, chance: float, key: Bits) -> None:
    trials.scale = wait_scale(chance)
    trials.key = key
    trials.draws = 0
    trials.agent = -1
    skip_ahead(trials)


@inlined
def skip_ahead(trials: Trials) -> None:
    """Move to the next success."""
    trials.draws += 1
    trials.agent += 1 + failures(draw(trials.key, trials.draws), trials.scale)


@inlined
def end_week(trials: Trials, agents: int) -> None:
    trials.agent -= agents
