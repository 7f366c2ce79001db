"""Round numbers along an axis."""

import math

from cystiagent.report.charts import as_percent

_STEPS = (1, 2, 2.5, 5, 10)


def ticks(
    low: float, high: float, most: int, percent: bool = False, whole: bool = False
) -> dict[float, str]:
    """The places between the two ends, with at most `most` gaps, and the text of each."""
    least = max((high - low) / most, 1.0 * whole)
    power = 10.0 ** math.floor(math.log10(least))
    steps = [one * power for one in _STEPS if not whole or one * power % 1 == 0]
    step = next(one for one in steps if one >= least * (1 - 1e-9))
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    places = [step * count for count in range(first, last + 1)]
    decimals = len(f"{step:.12f}".rstrip("0").partition(".")[2])
    texts = (as_percent(one) if percent else f"{one:z.{decimals}f}" for one in places)
    return dict(zip(places, (text.replace("-", "\N{MINUS SIGN}") for text in texts), strict=True))
