"""The equations, the pulses and their integrator.

All compiled code of the model is in this file, because numba's cache notices only its edits.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.jit.compiler import entry_point, inlined, kernel

Array = NDArray[np.float64]

STATES = (
    "susceptible_humans",
    "taeniasis_only",
    "cysts_only",
    "taeniasis_and_cysts",
    "eggs",
    "susceptible_pigs",
    "light_pigs",
    "heavy_pigs",
    "immune_pigs",
    "vaccinated_pigs",
    "cases",  # new human cysticercosis, accumulated
)
SIZE = len(STATES)
S, T, C, TC, E, SP, PL, PH, RP, VP, X = range(SIZE)

RATES = np.dtype(
    [
        (name, float)
        for name in (
            *("humans", "pigs", "human_death_rate", "pig_death_rate", "egg_loss_rate"),
            *("worm_loss_rate", "cyst_loss_rate", "immunity_loss_rate", "vaccine_loss_rate"),
            *("egg_output", "egg_to_pig", "egg_to_human", "light_share", "carrier_extra_risk"),
            *("light_risk", "heavy_risk"),  # per person per month, for each infected pig
            *("pigs_cured", "cured_not_immune", "pigs_protected", "carriers_cured"),
        )
    ]
)

# Dormand and Prince's (1980) pair of orders 5 and 4. The last stage is the new state.
_STAGES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_TRIAL, _NOW = 7, 8  # rows of the workspace, after the seven slopes
WORKSPACE = (_NOW + 1) * SIZE
RELATIVE_ERROR, ABSOLUTE_ERROR = 2e-9, 1e-12  # of one step
_FIRST_STEP = 0.01  # months
_MOST_STEPS = 5_000_000  # between two readings; about a second


@inlined
def slopes(p: Any, work: Array, state: int, into: int) -> None:
    """Write the derivatives of the state that starts at work[state], from work[into] on."""
    s, t, c, tc = work[state + S], work[state + T], work[state + C], work[state + TC]
    eggs, sp, light, heavy = work[state + E], work[state + SP], work[state + PL], work[state + PH]
    immune, vaccinated = work[state + RP], work[state + VP]
    death, slaughter = p.human_death_rate, p.pig_death_rate
    worm_loss, cyst_loss = p.worm_loss_rate, p.cyst_loss_rate

    worm_risk = p.light_risk * light + p.heavy_risk * heavy
    cyst_risk = p.egg_to_human * eggs
    carriers_infected = (1 + p.carrier_extra_risk) * cyst_risk * t
    pigs_infected = p.egg_to_pig * eggs * sp
    recovered = worm_loss * t + cyst_loss * (c + tc)
    waned, unprotected = p.immunity_loss_rate * immune, p.vaccine_loss_rate * vaccinated

    work[into + S] = death * p.humans + recovered - (worm_risk + cyst_risk + death) * s
    work[into + T] = worm_risk * s - carriers_infected - (worm_loss + death) * t
    work[into + C] = cyst_risk * s + worm_loss * tc - (worm_risk + cyst_loss + death) * c
    work[into + TC] = worm_risk * c + carriers_infected - (worm_loss + cyst_loss + death) * tc
    work[into + E] = p.egg_output * (t + tc) - p.egg_loss_rate * eggs
    work[into + SP] = slaughter * (p.pigs - sp) + waned + unprotected - pigs_infected
    work[into + PL] = p.light_share * pigs_infected - slaughter * light
    work[into + PH] = (1 - p.light_share) * pigs_infected - slaughter * heavy
    work[into + RP] = -waned - slaughter * immune
    work[into + VP] = -unprotected - slaughter * vaccinated
    work[into + X] = cyst_risk * s + carriers_infected


@kernel
def _move(state: Array, source: int, destination: int, share: float, lossy: bool) -> None:
    before = state[source]
    state[source] *= 1 - share
    state[destination] += share * (state[source] if lossy else before)


@kernel
def _pulse(p: Any, state: Array, lossy: bool) -> None:
    """One round. `lossy` repeats the fault of the paper's code, which loses hosts."""
    to_susceptible = p.pigs_cured * p.cured_not_immune
    to_immune = p.pigs_cured - to_susceptible
    if not lossy and to_immune > 0:
        to_immune = min(1.0, to_immune / (1 - to_susceptible))  # as a share of those left
    for infected in range(PL, PH + 1):
        _move(state, infected, SP, to_susceptible, lossy)
        _move(state, infected, RP, to_immune, lossy)
    _move(state, SP, VP, p.pigs_protected, lossy)
    _move(state, T, S, p.carriers_cured, lossy)


@inlined
def _stage(p: Any, work: Array, step: float, stage: int) -> None:
    for i in range(SIZE):
        slope = 0.0
        for j in range(stage):
            slope += _STAGES[stage - 1, j] * work[j * SIZE + i]
        work[_TRIAL * SIZE + i] = work[_NOW * SIZE + i] + step * slope
    slopes(p, work, _TRIAL * SIZE, stage * SIZE)


@inlined
def _try_step(p: Any, work: Array, step: float) -> float:
    """The square of the step's error, as a multiple of what is allowed. NaN if it overflowed."""
    # Written out, so that each stage is compiled with its own constants.
    _stage(p, work, step, 1)
    _stage(p, work, step, 2)
    _stage(p, work, step, 3)
    _stage(p, work, step, 4)
    _stage(p, work, step, 5)
    _stage(p, work, step, 6)
    total = 0.0
    for i in range(SIZE):
        error = 0.0
        for j in range(7):
            error += _ERROR[j] * work[j * SIZE + i]
        size = max(abs(work[_NOW * SIZE + i]), abs(work[_TRIAL * SIZE + i]))
        total += (step * error / (ABSOLUTE_ERROR + RELATIVE_ERROR * size)) ** 2
    return total


@kernel
def _advance(p: Any, work: Array, months: float, step: float) -> float:
    """Move the state on. Gives the next step's length, or 0 on failure.

    In a stiff draw the error control shortens the steps, so it costs time and not accuracy.
    """
    slopes(p, work, _NOW * SIZE, 0)
    earlier = 0.0
    for _ in range(_MOST_STEPS):
        taken = min(step, months)
        error = _try_step(p, work, taken)
        if not error <= 1:
            step = taken / 2
            continue
        for i in range(SIZE):
            work[_NOW * SIZE + i] = max(0.0, work[_TRIAL * SIZE + i])
            work[i] = work[6 * SIZE + i]
        if taken == months:
            return step
        months -= taken
        # Heeding the earlier error too keeps the step steady at the limit of stability.
        log_error = np.log(max(error, 1e-12))
        step *= 0.9 * np.exp(0.02 * earlier - 0.085 * log_error)
        earlier = log_error
    return 0.0


@entry_point
def integrate(
    rates: Any, start: Array, months: float, per_round: int, lossy: bool, out: Array, work: Array
) -> bool:
    """Fill out[draw, reading, state], with readings `months` apart. False if the solver failed.

    A round follows reading 0, and every `per_round` readings after it.
    """
    state = work[_NOW * SIZE :]
    for draw in range(len(rates)):
        step = _FIRST_STEP
        for i in range(SIZE):
            state[i] = out[draw, 0, i] = start[i]
        for reading in range(1, out.shape[1]):
            if (reading - 1) % per_round == 0:
                _pulse(rates[draw], state, lossy)
            step = _advance(rates[draw], work, months, step)
            if step == 0:
                return False
            for i in range(SIZE):
                out[draw, reading, i] = state[i]
    return True
