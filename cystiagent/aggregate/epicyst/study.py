"""EPICYST from calibration to cases averted."""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations_with_replacement
from threading import Event

import numpy as np
import pandas as pd

from cystiagent import defaults
from cystiagent.aggregate.epicyst import uncertainty
from cystiagent.aggregate.epicyst.equations import STATES, Array, X
from cystiagent.aggregate.epicyst.interventions import (
    BURN_IN,
    BURN_IN_YEARS,
    INTERVENTIONS,
    YEARS,
    burnt_in,
    course,
    prevalences,
    read_scenarios,
)
from cystiagent.aggregate.epicyst.notes import study_notes
from cystiagent.aggregate.epicyst.parameters import DEFAULTS, Values, check_epicyst
from cystiagent.aggregate.epicyst.transmission import FITS, Fit, calibrate, reproduction_number
from cystiagent.batch import Batch
from cystiagent.batch.progress import Progress
from cystiagent.checks.limits import SEED
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import Bounds
from cystiagent.errors import InputError, at_fault, warn
from cystiagent.stats.indices import partial_correlations
from cystiagent.stats.intervals import BAND
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import EpicystSettings
from cystiagent.storage.study import Study

_DRAWS = Bounds(0, 1_000_000, whole=True)
_MOST_YEARS_SOLVED = 2e9  # in all draws together; hours of one core
_FEWEST_CASES = 1e-7  # below this a share averted is lost in the solver's error


class Epicyst(Study[EpicystSettings]):
    """The result of `epicyst`."""

    @property
    def r0(self) -> float:
        """For one of the three stages. Its cube is the figure from person to person."""
        return float(reproduction_number(self._settings.parameters))

    def averted(self) -> pd.DataFrame:
        """By scenario: human cysticercosis cases, and the share averted with its 95% range."""
        return self._table("averted")

    def monthly(self) -> pd.DataFrame:
        """By scenario and month, at the nominal values: the three prevalences, and every state."""
        return self._table("monthly")

    def tables(self) -> dict[str, pd.DataFrame]:
        """averted, monthly, pairs, baseline, r0 and, if there were samples, indices."""
        tidy = self.monthly().melt(["scenario", "month"], var_name="outcome")
        return super().tables() | {"monthly": tidy}


def epicyst(
    interventions: str | Iterable[str] = tuple(INTERVENTIONS),
    *,
    parameters: Mapping[str, object] | None = None,
    fit: str = "published",
    years: int = 20,
    burn_in_years: int = BURN_IN_YEARS,
    draws: int = 1_000,
    samples: int = 5_000,
    reproduce_paper: bool = False,
    seed: int = defaults.SEED,
    workers: int | None = None,
    progress: Progress = None,
    cancel: Event | None = None,
) -> Epicyst:
    """Fit EPICYST to three prevalences, and find the human cysticercosis that control averts.

    Parameters
    ----------
    interventions : str or list of str
        Scenarios. Names joined by "+" act together, as in "sanitation+inspection" or "all".
    parameters : dict, optional
        Rates are per month. An efficacy that you set is the mode of its draws, and any other
        parameter is held at your value.
    fit : "published" or "exact"
        How the transmission rates are fitted. Only "exact" stays at the target prevalences.
    years, burn_in_years : int
        Years of intervention, and years before it.
    draws : int
        Draws of the efficacies, which give the intervals. It may be 0.
    samples : int
        Samples of the biology, which give the PRCC. It may be 0.
    reproduce_paper : bool
        Whether to repeat the faults of the paper's code. Do not plan with it.
    seed, workers, progress, cancel
        As for `simulate`.
    """
    batch = Batch(workers=workers, progress=progress, cancel=cancel)
    with at_fault("interventions"):
        scenarios = read_scenarios(interventions)
    with at_fault("parameters"):
        given = check_epicyst(parameters)
    fit = known_name(fit, FITS, "fit")
    fitted = calibrate(given, fit)
    settings = EpicystSettings(
        scenarios=scenarios,
        parameters=fitted.values,
        held=[name for name in given if given[name] != DEFAULTS.get(name)],
        fit=fit,
        years=YEARS.read_whole("years", years),
        burn_in_years=BURN_IN.read_whole("burn_in_years", burn_in_years),
        draws=_DRAWS.read_whole("draws", draws),
        samples=_DRAWS.read_whole("samples", samples),
        reproduce_paper=bool(reproduce_paper),
        seed=SEED.read_whole("seed", seed),
    )
    if settings.draws * len(scenarios) * settings.years > _MOST_YEARS_SOLVED:
        raise InputError(
            "draws times scenarios times years is above {most:,.0f}. Ask for fewer of one.",
            most=_MOST_YEARS_SOLVED,
        )
    runs = settings.draws * len(scenarios) + settings.samples
    inputs = Record(Epicyst.kind, settings)
    study = batch.carry_out(Epicyst, inputs, runs, lambda: _analyse(settings, fitted, batch))
    warn(study.notes)
    return study


def _analyse(asked: EpicystSettings, fit: Fit, batch: Batch) -> Epicyst:
    values, start = fit.values, burnt_in(fit, asked.burn_in_years)
    years, lossy = asked.years, asked.reproduce_paper
    monthly = _monthly(values, start, {"none": [], **asked.scenarios}, years, lossy)
    cases = monthly.groupby("scenario", sort=False)["cases"].last()
    if not cases["none"] > _FEWEST_CASES:
        raise InputError(
            "with these values nobody gets cysts, so there is nothing to avert. Check the "
            "transmission rates, or use --fit exact.",
            field="parameters",
        )
    efficacies = uncertainty.efficacy_draws(values, asked.draws, asked.seed)
    averted = []
    for name, members in asked.scenarios.items():
        row = {"scenario": name, "cases": cases[name], "cases_without": cases["none"]}
        row["averted"] = 1 - cases[name] / cases["none"]
        drawn = np.array([math.nan])
        if asked.draws:
            drawn = uncertainty.cases_in_draws(
                values, efficacies, start, members, years, batch, lossy
            )
        averted.append(row | _spread(1 - drawn / cases["none"], "averted_"))

    r0 = reproduction_number(values)
    r0_draws = uncertainty.r0_draws(values, asked.held, asked.seed, lossy)
    tables = {
        "averted": pd.DataFrame(averted),
        "monthly": monthly,
        "pairs": _pairs(values, start, years, lossy, cases["none"]),
        "baseline": pd.DataFrame(
            {"outcome": name, "target": values[name], "start": float(share)}
            for name, share in prevalences(values, start).items()
        ),
        "r0": pd.DataFrame(
            {"quantity": name, "nominal": r0**power, **_spread(r0_draws**power)}
            for name, power in (("r0", 1), ("r0_cubed", 3))
        ),
    }
    if asked.samples:
        tables |= _sensitivity(fit, asked.held, asked.samples, asked.seed, batch)
    notes = study_notes(tables["baseline"], values, asked.held, lossy)
    return Epicyst(Record(Epicyst.kind, asked.changed(notes=notes), tables=tables))


def _spread(values: Array, prefix: str = "") -> dict[str, float]:
    ends = {"median": 0.5, "low": BAND[0], "high": BAND[1]}
    return {prefix + name: float(np.quantile(values, share)) for name, share in ends.items()}


def _monthly(
    values: Values, start: Array, scenarios: Mapping[str, list[str]], years: int, lossy: bool
) -> pd.DataFrame:
    parts = []
    for name, members in scenarios.items():
        states = course(values, start, members, years, 12, lossy)[0]
        columns = {"scenario": name, "month": range(len(states)), **prevalences(values, states)}
        parts.append(pd.DataFrame(columns | dict(zip(STATES, states.T, strict=True))))
    return pd.concat(parts, ignore_index=True)


def _pairs(values: Values, start: Array, years: int, lossy: bool, without: float) -> pd.DataFrame:
    rows = [
        (*pair, 1 - course(values, start, pair, years, lossy=lossy)[0, -1, X] / without)
        for pair in combinations_with_replacement(INTERVENTIONS, 2)
    ]
    return pd.DataFrame(rows, columns=["first", "second", "averted"])


def _sensitivity(
    fit: Fit, held: Collection[str], samples: int, seed: int, batch: Batch
) -> dict[str, pd.DataFrame]:
    drawn = uncertainty.biology_draws(fit.values, held, samples, seed)
    if drawn.empty:
        return {}
    years = uncertainty.SENSITIVITY_YEARS
    cases = uncertainty.cases_in_draws(fit.values, drawn, fit.state, (), years, batch)
    return {"indices": partial_correlations(drawn, pd.DataFrame({"cases": cases}))}
