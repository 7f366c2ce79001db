"""Counter-based random numbers.

`draw(key, index)` gives 64 random bits, which can be turned into a number or used as a further
key. A draw thus depends on what it is for (run, purpose, week, agent) and not on what was drawn
before, so that scenarios of one run share their luck and threads share nothing.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.jit.bits import folded_product
from cystiagent.jit.compiler import inlined, kernel

Bits = Any  # a uint64

# Wang Yi's wyrand, which passes the BigCrush tests.
_STEP = np.uint64(0xA0761D6478BD642F)
_MIX = np.uint64(0xE7037ED1A0B428DB)

ENDLESS = 1e200  # the mean wait for something that cannot happen; finite, so that 0 * it is 0
_LONGEST_WAIT = 2.0**61
_LAYERS = 1024
_EXP_STEPS, _EXP_REACH = 128, 8192  # table entries for each unit of power, and on each side of 0
_EXP_TABLE = np.exp(np.arange(-_EXP_REACH, _EXP_REACH + 1) / _EXP_STEPS)


@inlined
def draw(key: Bits, index: Any) -> Bits:
    counter = key + np.uint64(index) * _STEP + _STEP
    return folded_product(counter, counter ^ _MIX)


@inlined
def uniform(bits: Bits) -> Any:
    """Uniform on [0, 1)."""
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inlined
def happens(key: Bits, index: int, chance: float) -> Any:
    return uniform(draw(key, index)) < chance


@inlined
def below(bits: Bits, count: int) -> int:
    """Uniform on 0, 1, ..., count - 1."""
    return int(uniform(bits) * count)


@inlined
def other_than(bits: Bits, excluded: int, count: int) -> int:
    """Uniform on 0, 1, ..., count - 1 without `excluded`. `count` is at least 2."""
    other = below(bits, count - 1)
    return other + (other >= excluded)


@inlined
def rounded(value: float) -> int:
    """Halves go up. `value` is not negative."""
    return int(value + 0.5)


def _ziggurat(
    edge: float, tail: float, density: Callable[[float], float], inverse: Callable[[float], float]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Widths and heights of equal-area layers under a density (Marsaglia and Tsang 2000)."""
    area = edge * density(edge) + tail
    widths = [area / density(edge), edge]
    while len(widths) < _LAYERS:
        widths.append(inverse(area / widths[-1] + density(widths[-1])))
    widths.append(0.0)
    return np.array(widths), np.array([density(width) for width in widths])


# With these edges, the top layer has the same area as the others.
_EXP_EDGE = 9.256164544265545
_EXP_WIDTH, _EXP_HEIGHT = _ziggurat(
    _EXP_EDGE, math.exp(-_EXP_EDGE), lambda x: math.exp(-x), lambda y: -math.log(y)
)
_NORMAL_EDGE = 4.038849846109505
_NORMAL_WIDTH, _NORMAL_HEIGHT = _ziggurat(
    _NORMAL_EDGE,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_EDGE / math.sqrt(2)),
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
)


@inlined
def _layer(bits: Bits) -> Any:
    return np.int64(bits & np.uint64(_LAYERS - 1))


@inlined
def exponential(bits: Bits) -> Any:
    """Exponential with mean 1."""
    layer = _layer(bits)
    value = uniform(bits) * _EXP_WIDTH[layer]
    return value if value < _EXP_WIDTH[layer + 1] else _exponential_rim(bits)


@kernel
def _exponential_rim(bits: Bits) -> Any:
    while True:
        layer = _layer(bits)
        value = uniform(bits) * _EXP_WIDTH[layer]
        if value < _EXP_WIDTH[layer + 1]:
            return value
        point = uniform(draw(bits, 0))
        if layer == 0:
            return _EXP_EDGE - math.log(1.0 - point)
        if _EXP_HEIGHT[layer] * (1.0 - point) + _EXP_HEIGHT[layer + 1] * point < math.exp(-value):
            return value
        bits = draw(bits, 1)


@inlined
def normal(bits: Bits) -> Any:
    """Standard normal."""
    layer = _layer(bits)
    value = _signed(bits) * _NORMAL_WIDTH[layer]
    if abs(value) < _NORMAL_WIDTH[layer + 1]:
        return value
    return math.copysign(_normal_rim(bits), value)


@inlined
def _signed(bits: Bits) -> Any:
    """Uniform on [-1, 1)."""
    return (np.int64(bits) >> 11) * 2.0**-52


@kernel
def _normal_rim(bits: Bits) -> Any:
    while True:
        layer = _layer(bits)
        size = abs(_signed(bits)) * _NORMAL_WIDTH[layer]
        if size < _NORMAL_WIDTH[layer + 1]:
            return size
        while layer == 0:
            beyond = -math.log(1.0 - uniform(draw(bits, 0))) / _NORMAL_EDGE
            if 1.0 - uniform(draw(bits, 2)) < math.exp(-0.5 * beyond * beyond):
                return _NORMAL_EDGE + beyond
            bits = draw(bits, 1)
        point = uniform(draw(bits, 0))
        height = _NORMAL_HEIGHT[layer] * (1.0 - point) + _NORMAL_HEIGHT[layer + 1] * point
        if height < math.exp(-0.5 * size * size):
            return size
        bits = draw(bits, 1)


@inlined
def log_normal(bits: Bits, median: float, log_sd: float) -> float:
    return median * quick_exp(log_sd * normal(bits))


@inlined
def quick_exp(power: float) -> Any:
    """To ten digits, for powers within 64 of zero. A call to the library costs 10% of a run."""
    steps = power * _EXP_STEPS
    whole = np.rint(steps)
    rest = (steps - whole) * (1 / _EXP_STEPS)
    series = (1.0 + rest) + rest * rest * (1 / 2 + rest * (1 / 6))
    entry = min(max(int(whole), -_EXP_REACH), _EXP_REACH) + _EXP_REACH
    return _EXP_TABLE[np.uint64(entry)] * series


@kernel
def wait_scale(chance: float) -> float:
    """What `failures` needs to know about trials with this chance of success."""
    if chance >= 1.0:
        return 0.0
    return min(ENDLESS, -1.0 / math.log1p(-chance)) if chance > 0.0 else ENDLESS


@inlined
def failures(bits: Bits, scale: float) -> int:
    """Geometric on 0, 1, ...: the failures before the first success."""
    return int(min(exponential(bits) * scale, _LONGEST_WAIT))


@inlined
def poisson(bits: Bits, mean: float, chance_of_none: float) -> int:
    """By inversion, for means up to a few hundred. `chance_of_none` is exp(-mean)."""
    remaining = uniform(bits)
    chance = chance_of_none
    count = 0
    while remaining >= chance > 0.0:
        remaining -= chance
        count += 1
        chance *= mean / count
    return count


@kernel
def keep_subset(marks: Any, wanted: int, key: Bits) -> None:
    """Clear marks at random until `wanted` are left, every subset being equally likely."""
    left = 0
    for index in range(len(marks)):
        left += marks[index]
    for index in range(len(marks)):
        marked = marks[index]
        kept = marked & (uniform(draw(key, index)) * left < wanted)
        marks[index] = kept
        wanted -= kept
        left -= marked
