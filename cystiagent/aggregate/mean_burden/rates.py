"""The rates at which worms, pig cysts and human cysts are gained and lost."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cystiagent.aggregate.mean_burden.parameters import Values

STAGES = ("worms", "pig_cysts", "human_cysts")


@dataclass(frozen=True)
class Stage:
    """Rates per year, of one stage of the parasite."""

    gain: float  # A: for each parasite per host of the stage that it comes from
    loss: float  # d + c
    crowding: float = 0.0  # alpha (1 + 1/k)

    def loss_rate(self, burden: Any) -> Any:
        """Per parasite, at this mean burden."""
        return self.loss + self.crowding * burden

    def left_after(self, burden: float, years: Any) -> Any:
        """What remains of a burden that gains nothing: the exact solution of W' = -L(W)."""
        crowded = -self.crowding * burden * np.expm1(-self.loss * years) / self.loss
        return burden * np.exp(-self.loss * years) / (1 + crowded)


@dataclass(frozen=True)
class Rates:
    worms: Stage
    pig_cysts: Stage
    human_cysts: Stage

    @classmethod
    def of(cls, values: Values) -> Self:
        humans, pigs = values["human_density"], values["pig_density"]
        pork, to_pigs = values["pork_transmission"], values["pig_egg_transmission"]
        to_humans, human_deaths = values["human_egg_transmission"], values["human_death_rate"]
        egg_loss = (
            values["egg_death_rate"] + to_pigs * pigs + to_humans * values["exposed_human_density"]
        )
        eggs = values["egg_output"] * humans / egg_loss  # for each worm per person
        return cls(
            Stage(
                pork * values["worm_maturation"] * pigs,
                human_deaths + values["worm_death_rate"] + values["worm_crowding"],
                values["worm_crowding"] * (1 + 1 / values["worm_aggregation"]),
            ),
            Stage(
                to_pigs * values["pig_cyst_maturation"] * eggs,
                values["pig_death_rate"]
                + values["pig_cyst_death_rate"]
                + values["pig_cyst_crowding"]
                + pork * humans,
                values["pig_cyst_crowding"] * (1 + 1 / values["pig_cyst_aggregation"]),
            ),
            Stage(
                to_humans * values["human_cyst_maturation"] * eggs,
                human_deaths + values["human_cyst_death_rate"] + values["human_cyst_crowding"],
            ),
        )

    @property
    def r0(self) -> float:
        """New worms per worm, over a whole cycle through pigs."""
        return math.prod(stage.gain / stage.loss for stage in (self.worms, self.pig_cysts))

    def treated(self, target: str, kill_rate: float) -> Self:
        stage = getattr(self, target)
        return replace(self, **{target: replace(stage, loss=stage.loss + kill_rate)})

    def change(self, burdens: Any, mean_worms: float, mean_pig_cysts: float) -> list[float]:
        """The derivative of the unprotected hosts' burdens, given the means over all hosts."""
        worms, pig_cysts, human_cysts = burdens
        return [
            self.worms.gain * mean_pig_cysts - self.worms.loss_rate(worms) * worms,
            self.pig_cysts.gain * mean_worms - self.pig_cysts.loss_rate(pig_cysts) * pig_cysts,
            self.human_cysts.gain * mean_worms - self.human_cysts.loss * human_cysts,
        ]


def prevalence(burden: Any, aggregation: float) -> Any:
    """The share of hosts with any parasite, under a negative binomial distribution."""
    return -np.expm1(-aggregation * np.log1p(burden / aggregation))
