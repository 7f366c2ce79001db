"""Step 6: roaming pigs meet eggs and proglottids.

Most meetings have no effect, so no die is rolled for them. Each pig has two clocks, wound to an
exponential amount and run down by each week's hazard, -log(1 - chance). A clock thus runs out in
a week with exactly that week's chance (Sellke 1983). One clock gives infective meetings. The
other gives antibodies in the weeks without one, and has no bearing on the first.
"""

import math

from cystiagent.engine.agents.exposure import (
    current_slot,
    reset_exposure,
    situations_from,
    work_out_hazards,
)
from cystiagent.engine.agents.herd import count_seroconversions
from cystiagent.engine.machinery.shortlist import GATHERED, add_found
from cystiagent.engine.state import World
from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.lanes import CHOICES, LANES, count_lanes, run_down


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
    hazards = CHOICES * slot
    foraging.infected.count = seroconverted = first = 0
    if (
        world.tally.shedders + world.tally.contaminated_sites + world.parameters.outside_shedders
        == 0
    ):
        return
    while first < pigs.count:
        infected = lane = 0
        while lane < min(GATHERED, pigs.count - first):
            pig = first + lane
            met = situations_from(world, pig)
            infected |= (
                run_down(pig, pigs.infection_clock, foraging.infection_hazard, hazards, met) << lane
            )
            if world.serology:
                seroconverted += count_lanes(
                    run_down(pig, pigs.antibody_clock, foraging.antibody_hazard, hazards, met)
                )
            lane += LANES
        add_found(foraging.infected, first, infected)
        first += GATHERED
    count_seroconversions(world, seroconverted)
