"""Step 7: meetings give cysts and antibodies."""

from cystiagent.engine.herd import seroconvert, set_cysts
from cystiagent.engine.state import HEAVY, LIGHT, NO_CYSTS, PROGLOTTIDS, World
from cystiagent.jit.compiler import inlined


@inlined
def infect_pigs(world: World) -> None:
    pigs = world.pigs
    infective, seroconverting = world.foraging.infective, world.foraging.seroconverting
    for meeting in range(infective.count):
        pig = infective.pig[meeting]
        if pigs.protected_until[pig] < world.week:
            cysts = HEAVY if infective.met[meeting] == PROGLOTTIDS else LIGHT
            new = pigs.cysts[pig] == NO_CYSTS
            world.tally.new_pig_infections += new
            world.households.pig_infections[pigs.home[pig]] += new
            set_cysts(world, pig, max(cysts, pigs.cysts[pig]))
            seroconvert(world, pig)
    for meeting in range(seroconverting.count):
        seroconvert(world, seroconverting.pig[meeting])
