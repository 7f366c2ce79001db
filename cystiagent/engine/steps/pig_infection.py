"""Step 7: meetings give cysts and antibodies."""

from cystiagent.engine.agents.coming import fetch_coming_pig
from cystiagent.engine.agents.exposure import extra_chance_of_antibodies, is_heavy
from cystiagent.engine.agents.herd import (
    MEETINGS,
    seroconvert,
    set_cysts,
    was_handled,
)
from cystiagent.engine.machinery.random import draw, exponential, happens, uniform
from cystiagent.engine.state import LIGHT, NO_CYSTS, World
from cystiagent.jit.compiler import inlined

_NEXT_CLOCK, _HEAVY, _ANTIBODIES = range(3)


@inlined
def infect_pigs(world: World) -> None:
    pigs, foraging = world.pigs, world.foraging
    for place in range(foraging.infected.count):
        pig = foraging.infected.agent[place]
        fetch_coming_pig(world, foraging.infected, place)
        key = draw(draw(pigs.key[pig], MEETINGS), world.week)
        pigs.infection_clock[pig] = exponential(draw(key, _NEXT_CLOCK))
        if not was_handled(world, pig) or pigs.protected_until[pig] < world.week:
            new = pigs.cysts[pig] == NO_CYSTS
            world.tally.new_pig_infections += new
            pigs.infections[pig] += new
            cysts = LIGHT + is_heavy(world, pig, uniform(draw(key, _HEAVY)))
            set_cysts(world, pig, max(cysts, pigs.cysts[pig]))
            seroconvert(world, pig)
        elif world.serology and happens(key, _ANTIBODIES, extra_chance_of_antibodies(world, pig)):
            seroconvert(world, pig)
