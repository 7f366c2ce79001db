"""The places that are marked along an axis."""

import math

from cystiagent.formats.wording import number
from cystiagent.locale.language import grouped
from cystiagent.report.charts.chart import Axis
from cystiagent.report.charts.look import as_percent

_STEPS = (1, 2, 2.5, 5, 10)
LONG_NUMBER = 10_000  # from here on, thousands are separated


def ticks(axis: Axis, most: int) -> dict[float, str]:
    """Its names, or else round numbers with at most `most` gaps, and the text of each."""
    if axis.names is not None:
        return dict(axis.names)
    low, high = axis.limits
    if axis.log:
        return {place: number(place) for place in _powers(axis, most)}
    least = max((high - low) / most, 1 if axis.whole else 0)
    power = 10.0 ** math.floor(math.log10(least))
    steps = [step * power for step in _STEPS if not axis.whole or step * power % 1 == 0]
    step = next(step for step in steps if step >= least * (1 - 1e-9))
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    decimals = len(f"{step:.12f}".rstrip("0").partition(".")[2])
    separator = "," if high >= LONG_NUMBER else ""

    def text(place: float) -> str:
        figure = as_percent(place) if axis.percent else f"{place:z{separator}.{decimals}f}"
        return grouped(figure).replace("-", "\N{MINUS SIGN}")

    return {step * count: text(step * count) for count in range(first, last + 1)}


def _powers(axis: Axis, most: int) -> list[float]:
    """Of the base. Where the axis holds too few powers of ten, twice and five times each too."""
    first, last = (math.floor(math.log(end, axis.log)) for end in axis.limits)
    stride = math.ceil((last - first + 1) / (most + 1))
    factors = (1, 2, 5) if axis.log == 10 and 3 * (last - first) <= most else (1,)
    powers = [float(axis.log) ** power for power in range(first, last + 1) if power % stride == 0]
    return [factor * power for power in powers for factor in factors if axis.holds(factor * power)]
