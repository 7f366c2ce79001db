"""Burdens and hosts by age, under a schedule of drugs and doses."""

import warnings
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from cystiagent.aggregate.mean_burden.parameters import Values
from cystiagent.aggregate.mean_burden.rates import STAGES, Rates, prevalence
from cystiagent.aggregate.mean_burden.schedule import HOSTS, Dose, Schedule
from cystiagent.errors import InputError
from cystiagent.messages import said

# When infection returns after drugs depends on how low it fell, so tiny burdens are tracked too.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-10, 1e-100
_MOST_EVALUATIONS = 200_000
_UNSOLVED = said(
    "the equations could not be solved accurately with these parameters. "
    "Look for a value that is far from its default, or in the wrong unit."
)


@dataclass(frozen=True)
class _State:
    """At one age, or with a last axis of ages."""

    burdens: Any  # M, by stage: of hosts that are not protected
    leftover: Any  # W, by host: of those that are
    protected: Any  # v, by host

    def dosed(self, dose: Dose) -> Self:
        host = HOSTS.index(dose.host)
        leftover, protected = self.leftover.copy(), self.protected.copy()
        newly = dose.coverage * dose.efficacy * (1 - protected[host])
        if newly > 0:  # they keep the parasites that they have
            carried = protected[host] * leftover[host] + newly * self.burdens[host]
            protected[host] += newly
            leftover[host] = carried / protected[host]
        return replace(self, leftover=leftover, protected=protected)

    def mean(self, host: int) -> Any:
        share = self.protected[host]
        return (1 - share) * self.burdens[host] + share * self.leftover[host]


def course(values: Values, schedule: Schedule, years: float) -> pd.DataFrame:
    """One row for each age up to `years`. At the age of a dose, the dose has been given."""
    turns = sorted({0.0, years, *(age for age in schedule.turning_ages() if age < years)})
    regular = np.union1d(np.arange(500) / 100, np.arange(10 * years) / 10)  # pigs live briefly
    untreated = Rates.of(values)
    burdens = np.array([values[f"initial_{stage}"] for stage in STAGES], dtype=float)
    state, ages, pieces = _State(burdens, np.zeros(2), np.zeros(2)), [], []
    for start, end in zip(turns, [*turns[1:], years], strict=True):
        for dose in schedule.doses:
            if dose.age == start:
                state = state.dosed(dose)
        ages.append(np.r_[start, regular[(start < regular) & (regular < end)]])
        path = _advance(state, schedule.rates_at(start, untreated), np.r_[ages[-1], end] - start)
        pieces.append([part[:, :-1] for part in path])
        state = _State(*(part[:, -1] for part in path))
    return _table(values, np.concatenate(ages), _State(*map(np.hstack, zip(*pieces, strict=True))))


def _advance(state: _State, rates: Rates, times: Any) -> tuple[Any, Any, Any]:
    """The parts of the state at `times` years from now, with no dose or change of drug between."""
    evaluations = count()

    def leftover(time: Any) -> list[Any]:
        worms, pig_cysts = state.leftover
        return [rates.worms.left_after(worms, time), rates.pig_cysts.left_after(pig_cysts, time)]

    def change(time: float, burdens: Any) -> list[float]:
        if next(evaluations) > _MOST_EVALUATIONS:
            raise InputError(_UNSOLVED)
        now = _State(burdens, leftover(time), state.protected)
        return rates.change(burdens, now.mean(0), now.mean(1))

    burdens = np.tile(state.burdens[:, None], len(times))
    if times[-1] > 0:
        with warnings.catch_warnings(action="ignore"):  # the result is checked instead
            solved = solve_ivp(
                change,
                (0, times[-1]),
                state.burdens,
                "LSODA",
                dense_output=True,
                rtol=_RELATIVE_ERROR,
                atol=_ABSOLUTE_ERROR,
            )
            if not solved.success:
                raise InputError(_UNSOLVED)
            burdens[:, 1:] = solved.sol(times[1:])
    if not np.isfinite(burdens).all() or burdens.min() < -1e6 * _ABSOLUTE_ERROR:
        raise InputError(_UNSOLVED)
    protected = np.tile(state.protected[:, None], len(times))
    return np.maximum(burdens, 0), np.array(leftover(times)), protected


def _table(values: Values, ages: Any, path: _State) -> pd.DataFrame:
    table = {"age": ages, "worms": path.mean(0), "pig_cysts": path.mean(1)}
    table["human_cysts"] = path.burdens[2]
    hosts = [("human", "worm", "taeniasis"), ("pig", "pig_cyst", "pig_cysticercosis")]
    for index, (host, parasite, disease) in enumerate(hosts):
        alive = values[f"initial_{host}s"] * np.exp(-values[f"{host}_death_rate"] * ages)
        protected, aggregation = path.protected[index], values[f"{parasite}_aggregation"]
        if_open = prevalence(path.burdens[index], aggregation)
        if_protected = prevalence(path.leftover[index], aggregation)
        infected = (1 - protected) * if_open + protected * if_protected
        table |= {
            disease: infected,
            f"{host}s": alive,
            f"susceptible_{host}s": alive * (1 - protected) * (1 - if_open),
            f"infected_{host}s": alive * infected,
            f"immune_{host}s": alive * protected * (1 - if_protected),
            f"protected_{host}s": protected,
            f"unprotected_{STAGES[index]}": path.burdens[index],
        }
    table["human_cyst_index"] = values["exposed_human_density"] * table["human_cysts"]
    # The paper takes a density from a head count, which means nothing once it is the larger.
    rest = table["humans"] - table["human_cyst_index"]
    table["humans_less_cyst_index"] = np.where(rest >= 0, rest, np.nan)
    return pd.DataFrame(table)
