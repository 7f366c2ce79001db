"""Step 1: pigs are sold, exported, imported and slaughtered."""

from cystiagent.engine.agents.herd import BUYER, EXPORTED, SOLD, replace_pig
from cystiagent.engine.machinery.calendar import anyone_due, open_week, take_due
from cystiagent.engine.machinery.random import (
    ENDLESS,
    below,
    draw,
    exponential,
    happens,
    other_than,
)
from cystiagent.engine.machinery.roster import enlist
from cystiagent.engine.state import HEAVY, LIGHT, NO_CYSTS, World
from cystiagent.jit.compiler import inlined, kernel

_IMPORT_WAIT, _IMPORT_BUYER, _IMPORT_CYSTS = range(3)


@inlined
def trade_pigs(world: World) -> None:
    """Only infected carcasses are followed, since the others infect nobody."""
    pigs = world.pigs
    open_week(pigs.slaughter, world.week)
    while anyone_due(pigs.slaughter, world.week):
        pig = take_due(pigs.slaughter)
        if pigs.cysts[pig] != NO_CYSTS:
            _sell_or_keep(world, pig)
        replace_pig(world, pig)
    while pigs.next_import < 1.0:
        _import_infected_pig(world)
    pigs.next_import -= 1.0


@inlined
def _sell_or_keep(world: World, pig: int) -> None:
    pigs, p = world.pigs, world.parameters
    key, household = pigs.key[pig], pigs.home[pig]
    world.tally.heavy_pigs_slaughtered += pigs.cysts[pig] == HEAVY
    if happens(key, SOLD, p.pigs_sold):
        if happens(key, EXPORTED, p.pigs_exported):
            return
        if world.households.count > 1:
            household = other_than(draw(key, BUYER), household, world.households.count)
    _slaughter(world, household, pigs.cysts[pig])


@kernel
def _import_infected_pig(world: World) -> None:
    key = draw(world.keys.imports, world.pigs.imports)
    light = happens(key, _IMPORT_CYSTS, world.parameters.light_to_heavy)
    buyer = below(draw(key, _IMPORT_BUYER), world.households.count)
    _slaughter(world, buyer, LIGHT if light else HEAVY)
    await_import(world)


@kernel
def await_import(world: World) -> None:
    """Infected imports are a Poisson process, so each week's number is Poisson."""
    pigs, p = world.pigs, world.parameters
    pigs.imports += 1
    mean_wait = min(ENDLESS, 1.0 / abs(p.pig_import_rate * p.import_prev * pigs.count))
    key = draw(world.keys.imports, pigs.imports)
    pigs.next_import += exponential(draw(key, _IMPORT_WAIT)) * mean_wait


@inlined
def _slaughter(world: World, household: int, cysts: int) -> None:
    world.households.light_carcasses[household] += cysts == LIGHT
    world.households.heavy_carcasses[household] += cysts == HEAVY
    enlist(world.households.slaughtering, household)
