"""Latrines and corrals: raising their ownership and use."""

from cystiagent.engine.control.tasks import HouseholdLists, Task, is_targeted, visit
from cystiagent.engine.machinery.random import Bits, draw, keep_subset, rounded
from cystiagent.engine.machinery.roster import enlist
from cystiagent.engine.state import ALWAYS_CORRALS, SITE_STATES, World
from cystiagent.jit.compiler import inlined, kernel

# A household's progress, for latrines and corrals alike.
_NOT_OFFERED, _LACKS, _OWNS, _ALWAYS_USES = range(4)


@inlined
def update_penning(world: World, household: int) -> None:
    households = world.households
    for pig in range(households.first_pig[household], households.first_pig[household + 1]):
        world.pigs.penning[pig] = (
            SITE_STATES * households.corral[household] * households.corral_use[household]
        )


@kernel
def build(world: World, task: Task, lists: HouseholdLists, corrals: bool, key: Bits) -> None:
    """Raise ownership among the targeted households, and then use among their owners."""
    households = world.households
    for stage in range(_LACKS, _ALWAYS_USES):
        offered = done = 0
        for home in range(households.count):
            progress = _progress(world, task, lists, corrals, home)
            households.marks[home] = progress == stage
            offered += progress >= stage
            done += progress > stage
            if progress != _NOT_OFFERED:
                visit(world, home)
        share = task.ownership if stage == _LACKS else task.use
        keep_subset(households.marks, rounded(share * offered) - done, draw(key, stage))
        for home in range(households.count):
            if households.marks[home]:
                _improve(world, corrals, home, stage)


@inlined
def _progress(world: World, task: Task, lists: HouseholdLists, corrals: bool, home: int) -> int:
    households = world.households
    if not is_targeted(world, task, lists, home):
        return _NOT_OFFERED
    if not corrals:
        return _LACKS + households.latrine[home] * (1 + households.latrine_use[home])
    if households.first_pig[home] == households.first_pig[home + 1]:
        return _NOT_OFFERED
    return _LACKS + households.corral[home] * (1 + (households.corral_use[home] == ALWAYS_CORRALS))


@inlined
def _improve(world: World, corrals: bool, home: int, stage: int) -> None:
    households = world.households
    if corrals:
        world.tally.corrals_built += stage == _LACKS
        households.corral[home] = 1
        if stage == _OWNS:
            households.corral_use[home] = ALWAYS_CORRALS
        update_penning(world, home)
    else:
        world.tally.latrines_built += stage == _LACKS
        households.latrine[home] = 1
        if stage == _OWNS:
            households.latrine_use[home] = 1
        enlist(households.changed, home)
