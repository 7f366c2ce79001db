"""Step 2: infected carcasses are shared out."""

from cystiagent.engine.machinery.random import Bits, draw, other_than, uniform
from cystiagent.engine.machinery.roster import enlist, take
from cystiagent.engine.state import World
from cystiagent.jit.compiler import inlined

_SHARE, _BUYER = range(2)


@inlined
def consume_pork(world: World) -> None:
    households, p = world.households, world.parameters
    while households.slaughtering.count:
        butcher = take(households.slaughtering)
        key = draw(draw(world.keys.pork, world.week), butcher)
        heavy = households.heavy_carcasses[butcher]
        for carcass in range(heavy + households.light_carcasses[butcher]):
            risk = min(1.0, p.pork_risk * (p.ph2h if carcass < heavy else p.pl2h))
            _share_out(world, butcher, risk, draw(key, carcass))
        households.heavy_carcasses[butcher] = 0
        households.light_carcasses[butcher] = 0


@inlined
def _share_out(world: World, butcher: int, risk: float, key: Bits) -> None:
    p = world.parameters
    point = uniform(draw(key, _SHARE))
    kept = 0.0 if point < p.hh_only_pork + p.sold_pork else p.shared_pork_hh
    kept = 1.0 if point < p.hh_only_pork else kept
    _serve(world, butcher, kept * risk)
    if kept < 1.0 and world.households.count > 1:
        buyer = other_than(draw(key, _BUYER), butcher, world.households.count)
        _serve(world, buyer, (1.0 - kept) * risk)


@inlined
def _serve(world: World, household: int, risk: float) -> None:
    world.households.escape[household] *= 1.0 - risk
    enlist(world.households.served, household)
