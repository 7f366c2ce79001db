"""People's ages. They serve only to say whom a programme is for, so none is stored."""

from cystiagent.engine.machinery.random import draw, uniform
from cystiagent.engine.state import World
from cystiagent.jit.compiler import kernel

_BANDS = (0.0, 5.0, 15.0, 45.0, 60.0, 80.0)  # years


@kernel
def age_of(world: World, person: int) -> int:
    """In whole years, and uniform within its band. The last band has those who are left."""
    p, key = world.parameters, draw(world.keys.ages, person)
    point, band = uniform(draw(key, 0)), 0
    for share in (p.aged_0_to_4, p.aged_5_to_14, p.aged_15_to_44, p.aged_45_to_59):
        point -= share
        band += point >= 0.0
    return int(_BANDS[band] + (_BANDS[band + 1] - _BANDS[band]) * uniform(draw(key, 1)))
