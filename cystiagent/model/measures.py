"""The measures of a programme's effect. Every summary says how much of each is averted."""

from typing import NamedTuple

from cystiagent.checks.numbers import WEEKS_PER_YEAR
from cystiagent.locale.language import mark

EXPOSURE = "exposure"  # people's to eggs, which is worked out from a run's counts


class Measure(NamedTuple):
    words: str
    averted: str
    weekly: str  # it is the sum of this count over weeks 1 to the end,
    divisor: int = 1  # divided by this


MEASURES = {
    "carrier_years": Measure(
        mark("carrier-years"), mark("Carrier-years averted"), "taeniasis", WEEKS_PER_YEAR
    ),
    "tapeworms": Measure(mark("tapeworms"), mark("Tapeworms averted"), "new_taeniasis"),
    "pig_infections": Measure(
        mark("pig infections"), mark("Pig infections averted"), "new_pig_infections"
    ),
    # Exposed person-years, until the rate of epilepsy turns them into cases.
    "epilepsy_cases": Measure(
        mark("cases of epilepsy"), mark("Cases of epilepsy averted"), EXPOSURE, WEEKS_PER_YEAR
    ),
}
