"""Step 6: roaming pigs meet eggs and proglottids.

Most meetings have no effect. So the coins that decide the effect are tossed first, by skipping
over pig-weeks, and corral and surroundings are looked at only for the pigs that they pick.
"""

from cystiagent.engine.random import Bits, draw, two_coins, uniform
from cystiagent.engine.state import CLEAN, EGGS, PROGLOTTIDS, Meetings, World
from cystiagent.engine.trials import end_week, skip_ahead, start_trials
from cystiagent.jit.compiler import inlined, kernel


@kernel
def start_foraging(world: World) -> None:
    foraging, p = world.foraging, world.parameters
    foraging.known = 0
    foraging.seroconverting.count = 0
    infective = _either(p.light_inf, p.heavy_inf)
    start_trials(foraging.infective.trials, infective, world.keys.pig_infection)
    seroconverting = _either(p.light_sero, p.heavy_sero)
    start_trials(foraging.seroconverting.trials, seroconverting, world.keys.serology)


@inlined
def _either(first: float, second: float) -> float:
    return min(1.0, first + second * (1.0 - first))


@inlined
def forage(world: World) -> None:
    foraging, p = world.foraging, world.parameters
    while foraging.known < world.tally.shedders:
        n = foraging.known
        foraging.eggs_anywhere[n + 1] = _either(foraging.eggs_anywhere[n], p.light_all)
        foraging.proglottids_anywhere[n + 1] = _either(
            foraging.proglottids_anywhere[n], p.heavy_all
        )
        foraging.known += 1
    # One key for both effects, since both come from the same meeting.
    key = draw(world.keys.meetings, world.week)
    _find_meetings(world, foraging.infective, p.light_inf, p.heavy_inf, key)
    if world.serology:
        _find_meetings(world, foraging.seroconverting, p.light_sero, p.heavy_sero, key)


@inlined
def _find_meetings(
    world: World, meetings: Meetings, egg_effect: float, proglottid_effect: float, key: Bits
) -> None:
    pigs, foraging, trials = world.pigs, world.foraging, meetings.trials
    eggs_anywhere = foraging.eggs_anywhere[world.tally.shedders]
    proglottids_anywhere = foraging.proglottids_anywhere[world.tally.shedders]
    count = 0
    while trials.agent < pigs.count:
        pig = trials.agent
        point = uniform(skip_ahead(trials)) * trials.chance
        eggs_act, proglottids_act = two_coins(point, 1.0, egg_effect, proglottid_effect)
        meets_eggs, meets_proglottids = two_coins(
            uniform(draw(key, pig)),
            world.households.roaming[pigs.home[pig]],
            min(1.0, eggs_anywhere + pigs.egg_sites[pig]),
            min(1.0, proglottids_anywhere + pigs.proglottid_sites[pig]),
        )
        met = max(
            PROGLOTTIDS * (meets_proglottids & proglottids_act), EGGS * (meets_eggs & eggs_act)
        )
        # Written always and kept sometimes, which spares a branch that cannot be predicted.
        meetings.pig[count] = pig
        meetings.met[count] = met
        count += met != CLEAN
    meetings.count = count
    end_week(trials, pigs.count)
