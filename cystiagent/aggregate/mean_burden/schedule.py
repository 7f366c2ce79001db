"""Drug windows and vaccine doses, and what they leave of R0."""

import math
from dataclasses import dataclass
from itertools import pairwise

from cystiagent.aggregate.mean_burden.rates import Rates

HOSTS = ("humans", "pigs")


@dataclass(frozen=True)
class Drug:
    target: str  # a stage of the parasite
    start: float  # age in years, included
    end: float | None  # excluded; None if it is given for good
    coverage: float
    efficacy: float

    @property
    def kill_rate(self) -> float:
        return -math.log1p(-self.coverage * self.efficacy)

    @property
    def share_killed(self) -> float:
        """By the drug alone over its whole window, of the parasites present at the start."""
        years = math.inf if self.end is None else self.end - self.start
        return -math.expm1(-self.kill_rate * years) if self.kill_rate else 0.0

    def acts_at(self, age: float) -> bool:
        return self.start <= age and (self.end is None or age < self.end)


@dataclass(frozen=True)
class Dose:
    host: str
    age: float
    coverage: float
    efficacy: float


@dataclass(frozen=True)
class Schedule:
    drugs: tuple[Drug, ...] = ()
    doses: tuple[Dose, ...] = ()

    def turning_ages(self) -> set[float]:
        """The ages at which the equations or the state jump."""
        ends = {age for drug in self.drugs for age in (drug.start, drug.end) if age is not None}
        return ends | {dose.age for dose in self.doses}

    def rates_at(self, age: float, untreated: Rates) -> Rates:
        rates = untreated
        for drug in self.drugs:
            if drug.acts_at(age):
                rates = rates.treated(drug.target, drug.kill_rate)
        return rates

    def unprotected(self, host: str) -> float:
        """The share after all doses, if each reaches hosts independently of the others."""
        doses = (dose for dose in self.doses if dose.host == host)
        return math.prod((1 - dose.coverage * dose.efficacy for dose in doses), start=1.0)

    def unprotected_if_same_hosts(self, host: str) -> float:
        """The same, if every dose goes to the hosts that are easiest to reach."""
        doses = [dose for dose in self.doses if dose.host == host]
        levels = sorted({0.0, 1.0, *(dose.coverage for dose in doses)})
        return sum(
            (high - low) * math.prod(1 - dose.efficacy for dose in doses if dose.coverage >= high)
            for low, high in pairwise(levels)
        )

    def outlook(self, untreated: Rates) -> dict[str, float]:
        """The protected shares and the reproduction numbers, once the schedule has run."""
        open_to_infection = math.prod(map(self.unprotected, HOSTS))
        if_same_hosts = math.prod(map(self.unprotected_if_same_hosts, HOSTS))
        lasting = self.rates_at(math.inf, untreated).r0
        return {
            **{f"protected_{host}": 1 - self.unprotected(host) for host in HOSTS},
            "r_effective": untreated.r0 * open_to_infection,
            "r_long_run": lasting * open_to_infection,
            "r_same_hosts": lasting * if_same_hosts,
        }
