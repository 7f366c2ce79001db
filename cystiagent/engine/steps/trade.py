"""Step 1: pigs are sold, exported, imported and slaughtered."""

from typing import Any

from cystiagent.engine.agents.coming import fetch_coming_pig
from cystiagent.engine.agents.herd import (
    BUYER,
    CARCASS,
    PORK,
    SOLD,
    replace_pig,
    tongue_chance,
)
from cystiagent.engine.machinery.fetching import fetch
from cystiagent.engine.machinery.random import (
    ENDLESS,
    Bits,
    below,
    draw,
    exponential,
    happens,
    other_than,
)
from cystiagent.engine.machinery.shortlist import find_equal
from cystiagent.engine.state import HEAVY, LIGHT, NO_CYSTS, World
from cystiagent.engine.steps.pork import consume_pork
from cystiagent.jit.compiler import inlined, kernel

_IMPORT_WAIT, _IMPORT_BUYER, _IMPORT_CYSTS = range(CARCASS + 1, CARCASS + 4)  # after a pig's
_INSPECTED, _POSITIVE = range(2)


@inlined
def trade_pigs(world: World) -> None:
    """Healthy carcasses infect nobody, so they are followed only where meat is inspected."""
    pigs = world.pigs
    find_equal(pigs.slaughtered, pigs.slaughter_week, pigs.count, world.week)
    for place in range(pigs.slaughtered.count):
        pig = pigs.slaughtered.agent[place]
        fetch_coming_pig(world, pigs.slaughtered, place)
        if pigs.cysts[pig] != NO_CYSTS or world.meat_inspection:
            _sell_or_keep(world, pig)
        replace_pig(world, pig)
    while pigs.next_import < 1.0:
        _import_infected_pig(world)
    pigs.next_import -= 1.0
    if world.meat_inspection:
        _inspect_healthy_imports(world)


@inlined
def _sell_or_keep(world: World, pig: int) -> None:
    pigs, p = world.pigs, world.parameters
    key, household = pigs.key[pig], pigs.home[pig]
    world.tally.heavy_pigs_slaughtered += pigs.cysts[pig] == HEAVY
    # One draw serves both questions: the exported pigs are among the sold ones.
    if happens(key, SOLD, p.pigs_sold * p.pigs_exported):
        return
    buyer = other_than(draw(key, BUYER), household, world.households.count)
    if happens(key, SOLD, p.pigs_sold) & (world.households.count > 1):
        household = buyer
    _slaughter(world, household, pigs.cysts[pig], key)


@kernel
def _import_infected_pig(world: World) -> None:
    key = draw(world.keys.imports, world.pigs.imports)
    light = happens(key, _IMPORT_CYSTS, world.parameters.light_to_heavy)
    buyer = below(draw(key, _IMPORT_BUYER), world.households.count)
    _slaughter(world, buyer, LIGHT if light else HEAVY, key)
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
def redraw_import(world: World) -> None:
    """After its rate has changed. Numbering from the week keeps the scenarios of a run paired."""
    world.pigs.imports = max(world.pigs.imports, world.week << 20)
    world.pigs.next_import = 0.0
    await_import(world)


@inlined
def _slaughter(world: World, household: int, cysts: int, key: Bits) -> None:
    if world.meat_inspection and _condemned(world, cysts, draw(key, CARCASS)):
        return
    carcasses = world.carcasses
    if carcasses.count == len(carcasses.key):
        _make_room(world)
    carcasses.household[carcasses.count] = household
    carcasses.cysts[carcasses.count] = cysts
    carcasses.key[carcasses.count] = draw(key, PORK)
    carcasses.count += cysts != NO_CYSTS
    fetch(world.households.first_person, household)


@kernel
def _make_room(world: World) -> None:
    """Nothing else in this step bears on who eats what, so it may be eaten early."""
    consume_pork(world)


@kernel
def _condemned(world: World, cysts: int, key: Bits) -> Any:
    if not happens(key, _INSPECTED, world.meat_inspection):
        return False
    positive = happens(key, _POSITIVE, tongue_chance(world, cysts))
    world.tally.carcasses_inspected += 1
    world.tally.carcasses_condemned += positive
    return positive


@kernel
def _inspect_healthy_imports(world: World) -> None:
    """They too are a Poisson process."""
    p, key = world.parameters, draw(world.keys.healthy_imports, world.week)
    left = p.pig_import_rate * (1.0 - p.import_prev) * world.pigs.count
    while True:
        left -= exponential(draw(key, 0))
        if left <= 0.0:
            return
        _condemned(world, NO_CYSTS, draw(key, 1))
        key = draw(key, 2)
