"""Step 6: roaming pigs meet eggs and proglottids.

Most meetings have no effect, so no die is rolled for them. Each pig has two clocks, wound to an
exponential amount and run down by each week's hazard, -log(1 - chance). A clock thus runs out in
a week with exactly that week's chance (Sellke 1983). One clock gives infective meetings. The
other gives antibodies in the weeks without one, and has no bearing on the first.
"""

import math
from typing import Any

from cystiagent.engine.agents.exposure import (
    current_slot,
    reset_exposure,
    situations_from,
    work_out_hazards,
)
from cystiagent.engine.state import PigList, World
from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.lanes import CHOICES, LANES, first_lane, run_down

_GATHERED = 48  # pigs whose answers are gathered at once; the sign bit is left alone


@kernel
def start_foraging(world: World) -> None:
    pigs = world.pigs
    reset_exposure(world)
    for spare in range(pigs.count, pigs.count + LANES):
        pigs.infection_clock[spare] = pigs.antibody_clock[spare] = math.inf


@inlined
def forage(world: World) -> None:
    pigs, foraging = world.pigs, world.foraging
    slot = current_slot(world)
    if foraging.shedders[slot] != world.tally.shedders:
        work_out_hazards(world)
    _run_clocks(world, pigs.infection_clock, foraging.infection_hazard, slot, foraging.infected)
    if world.serology:
        _run_clocks(
            world, pigs.antibody_clock, foraging.antibody_hazard, slot, foraging.seroconverting
        )


@inlined
def _run_clocks(world: World, clocks: Any, hazards: Any, slot: int, run_out: PigList) -> None:
    pigs = world.pigs
    count = first = 0
    while first < pigs.count:
        lanes = lane = 0
        while lane < min(_GATHERED, pigs.count - first):
            situations = situations_from(world, first + lane)
            lanes |= run_down(first + lane, clocks, hazards, CHOICES * slot, situations) << lane
            lane += LANES
        # The first is written always and kept sometimes, which spares an unpredictable branch.
        while True:
            run_out.pig[count] = first + first_lane(lanes)
            count += lanes != 0
            lanes &= lanes - 1
            if lanes == 0:
                break
        first += _GATHERED
    run_out.count = count
