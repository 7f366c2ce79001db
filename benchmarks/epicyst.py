"""EPICYST's compiled solver against a plain loop over scipy's `solve_ivp`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from benchmarks.measure import markdown, seconds, side_by_side
from cystiagent.aggregate.epicyst import uncertainty
from cystiagent.aggregate.epicyst.equations import Array
from cystiagent.aggregate.epicyst.interventions import burnt_in, course, rates_under
from cystiagent.aggregate.epicyst.transmission import calibrate

_METHODS = ("LSODA", "DOP853")  # Radau, BDF and RK45 are slower on these draws
_TOLERANCES = np.logspace(-8, -12, 5)
_SUBSAMPLE = 20


def plain_slopes(p: dict[str, float]) -> Any:
    """The equations in the paper's symbols, written apart from the compiled ones."""
    h, n, dh, dp = p["humans"], p["pigs"], p["human_death_rate"], p["pig_death_rate"]
    alpha, eta, phi = p["worm_loss_rate"], p["cyst_loss_rate"], p["light_share"]
    eps, omega, r = p["immunity_loss_rate"], p["vaccine_loss_rate"], p["carrier_extra_risk"]
    delta, de, tau, theta = p["egg_output"], p["egg_loss_rate"], p["egg_to_pig"], p["egg_to_human"]
    light, heavy = p["light_risk"], p["heavy_risk"]

    def slopes(_month: float, state: Array) -> list[float]:
        s, t, c, tc, e, sp, pl, ph, rp, vp, _ = state.tolist()
        f, g, q = light * pl + heavy * ph, theta * e, tau * e
        return [
            dh * h + alpha * t + eta * (c + tc) - (f + g + dh) * s,
            f * s - (alpha + (1 + r) * g + dh) * t,
            g * s + alpha * tc - (f + eta + dh) * c,
            f * c + (1 + r) * g * t - (alpha + eta + dh) * tc,
            delta * (t + tc) - de * e,
            dp * n + eps * rp + omega * vp - (q + dp) * sp,
            phi * q * sp - dp * pl,
            (1 - phi) * q * sp - dp * ph,
            -(eps + dp) * rp,
            -(omega + dp) * vp,
            g * (s + (1 + r) * t),
        ]

    return slopes


def _plain_round(p: dict[str, float], state: Array) -> Array:
    s, t, c, tc, e, sp, pl, ph, rp, vp, x = state
    cured, left = p["pigs_cured"] * (pl + ph), 1 - p["pigs_cured"]
    sp, rp = sp + p["cured_not_immune"] * cured, rp + (1 - p["cured_not_immune"]) * cured
    vaccinated, treated = p["pigs_protected"] * sp, p["carriers_cured"] * t
    pigs = [sp - vaccinated, left * pl, left * ph, rp, vp + vaccinated]
    return np.array([s + treated, t - treated, c, tc, e, *pigs, x])


def plain_loop(
    rates: Any, start: Array, years: int, method: str = "LSODA", tolerance: float = 1e-13
) -> Array:
    """Each draw's last state. The solver is restarted only where there are rounds."""
    ends = []
    for row in rates:
        p = dict(zip(rates.dtype.names, row.tolist(), strict=True))
        pulsed = p["pigs_cured"] or p["pigs_protected"] or p["carriers_cured"]
        state, slopes = start, plain_slopes(p)
        for months in [12] * years if pulsed else [12 * years]:
            state = _plain_round(p, state)
            solved = solve_ivp(slopes, (0, months), state, method, rtol=tolerance, atol=tolerance)
            assert solved.success, solved.message
            state = solved.y[:, -1]
        ends.append(state)
    return np.array(ends)


def _race(values: Any, start: Array, interventions: list[str], years: int) -> dict[str, str]:
    rates, ours = rates_under(values, interventions), partial(course, values, start)
    chosen = np.random.default_rng(1).choice(len(rates), _SUBSAMPLE, replace=False)
    plain = partial(plain_loop, rates[chosen], start, years)
    exact = plain()[:, -1]

    def error(ends: Array) -> float:
        return float(np.abs(ends[:, -1] / exact - 1).max())

    own_error = error(ours(interventions, years)[chosen, -1])
    rivals = []
    for method in _METHODS:
        for tolerance in _TOLERANCES:  # the loosest that is as accurate, or else the tightest
            if (found := error(plain(method, tolerance))) <= own_error:
                break
        rivals.append((seconds(partial(plain, method, tolerance)), method, tolerance, found))
    _, method, tolerance, found = min(rivals)
    actions = {
        "ours": partial(ours, interventions, years),
        "plain": partial(plain, method, tolerance),
        "rough": partial(plain, "LSODA", 1e-8),
    }
    times = side_by_side(actions, 3)
    looped, rough = (times[name] * len(rates) / _SUBSAMPLE for name in ("plain", "rough"))
    return {
        "Compiled": f"{times['ours']:.2f} s, error {own_error:.0e}",
        "`solve_ivp` loop": f"{looped:.1f} s, error {found:.0e} ({method}, rtol {tolerance:.0e})",
        "Times faster": f"{looped / times['ours']:.0f}",
        "Against LSODA at only 1e-8": f"{rough / times['ours']:.0f}",
    }


def speed() -> Iterator[str]:
    fit = calibrate({})
    values, start = fit.values, burnt_in(fit)
    efficacies = uncertainty.with_draws(values, uncertainty.efficacy_draws(values, 1_000, 1))
    biology = uncertainty.with_draws(values, uncertainty.biology_draws(values, (), 5_000, 1))
    tasks = {
        "1,000 efficacy draws, pig treatment": (efficacies, start, ["pig-treatment"], 20),
        "1,000 efficacy draws, sanitation": (efficacies, start, ["sanitation"], 20),
        "5,000 samples for the PRCC": (biology, fit.state, [], uncertainty.SENSITIVITY_YEARS),
    }
    yield markdown(pd.DataFrame({"EPICYST": name, **_race(*task)} for name, task in tasks.items()))
    yield (
        f"On one core. The compiled solver runs every draw. The loop is timed on {_SUBSAMPLE} "
        "draws picked at random and scaled up, with the faster of "
        f"{' and '.join(_METHODS)} at the loosest tolerance that is as accurate. The error is the "
        "largest relative one in the cases of those draws, against LSODA at 1e-13."
    )
