"""The two studies: drugs alone, and vaccination with or without drugs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from cystiagent.aggregate.mean_burden.course import course
from cystiagent.aggregate.mean_burden.equilibrium import check_sweep, equilibrium, swept, thresholds
from cystiagent.aggregate.mean_burden.notes import schedule_notes
from cystiagent.aggregate.mean_burden.parameters import DEFAULTS, check_values
from cystiagent.aggregate.mean_burden.presets import DRUG_PRESETS, TABLE_1, VACCINE_PRESETS
from cystiagent.aggregate.mean_burden.rates import STAGES, Rates
from cystiagent.aggregate.mean_burden.reading import AGE, read_doses, read_drugs
from cystiagent.aggregate.mean_burden.schedule import Drug, Schedule
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError, at_fault, warn
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import BurdensByAgeSettings
from cystiagent.storage.study import Study

Entries = Sequence[Mapping[str, Any] | str] | Mapping[str, Any] | str
_LAST_AGE = replace(AGE, low=0.01)


class BurdensByAge(Study[BurdensByAgeSettings]):
    """The scenarios of one study, beside "none", which has no drug or dose."""

    @property
    def r0(self) -> float:
        return self.equilibrium["r0"]

    @property
    def equilibrium(self) -> dict[str, float]:
        """R0, and the burdens and prevalences that are reached without control."""
        return self._record.tables["equilibrium"].to_dict("records")[0]  # type: ignore[return-value]

    @property
    def thresholds(self) -> dict[str, float]:
        """The level of each measure, taken alone, at which R0 is 1."""
        return dict(self._record.tables["thresholds"].itertuples(index=False))

    def to_frame(self) -> pd.DataFrame:
        """scenario, age, and one column for each outcome."""
        return self._table("ages")

    def summary(self) -> pd.DataFrame:
        """Each scenario's reproduction numbers, and its burdens and prevalences at the last age."""
        return self._table("summary")

    def drugs(self) -> pd.DataFrame:
        """Each scenario's drug windows, with the share of the parasites that each kills."""
        return pd.DataFrame(
            {"scenario": name, **drug, "share_killed": Drug(**drug).share_killed}
            for name, schedule in self._settings.scenarios.items()
            for drug in schedule["drugs"]
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        tidy = self.to_frame().melt(["scenario", "age"], var_name="outcome")
        return super().tables() | {"ages": tidy}


class MeanBurden(BurdensByAge):
    """The result of `mean_burden`."""

    def sweep(self) -> pd.DataFrame:
        """parameter, value, and the equilibrium at that value."""
        return self._table("sweep")


class Vaccination(BurdensByAge):
    """The result of `vaccination`."""


def mean_burden(
    presets: Sequence[str] | str = (),
    *,
    drugs: Entries = (),
    parameters: Mapping[str, object] | None = None,
    years: float = 30,
    sweep: Mapping[str, object] | None = None,
) -> MeanBurden:
    """Worm and cyst burdens by age, after José et al. (2018), with and without drugs.

    Parameters
    ----------
    presets : str or list of str
        Scenarios of the paper: "fig5a", "fig5b", "fig6" or "fig6-as-printed".
    drugs : dict or str, or a list of them
        Each has a target, start, coverage, efficacy and perhaps an end, and is added to every
        preset. Bare ages are in years: "target=worms,start=1,end=18mo,coverage=0.8,efficacy=0.9".
    parameters : dict, optional
        Values, by name or by the paper's symbol. Rates are per year.
    years : float
        The last age to follow.
    sweep : dict, optional
        The ends between which to trace the equilibrium, as in ``{"pig_density": (0.1, 1)}``.
    """
    with at_fault("parameters"):
        values = DEFAULTS | check_values(parameters)
    ranges = check_sweep(sweep, values)
    own = Schedule(read_drugs(drugs))
    schedules = _schedules(presets, DRUG_PRESETS, own)
    settings, tables = _follow(values, schedules, own, years)
    tables["sweep"] = swept(values, ranges)
    return MeanBurden(Record(MeanBurden.kind, settings.changed(sweep=ranges), tables=tables))


def vaccination(
    presets: Sequence[str] | str = (),
    *,
    doses: Entries = (),
    drugs: Entries = (),
    parameters: Mapping[str, object] | None = None,
    years: float = 20,
) -> Vaccination:
    """The mean-burden model with vaccination: a reformulation of Sánchez-Torres et al. (2019).

    Parameters
    ----------
    presets : str or list of str
        Scenarios of the paper, "A" to "E". With no preset, dose or drug, A, C, D and E are run.
    doses : dict or str, or a list of them
        Each is added to every preset, as in "age=3mo,coverage=0.8,efficacy=0.9". It is for pigs,
        unless it has "host=humans".
    drugs, parameters, years
        As for `mean_burden`.
    """
    with at_fault("parameters"):
        values = DEFAULTS | check_values(parameters)
    own = Schedule(read_drugs(drugs), read_doses(doses))
    schedules = _schedules(presets or (TABLE_1 if own == Schedule() else ()), VACCINE_PRESETS, own)
    settings, tables = _follow(values, schedules, own, years)
    return Vaccination(Record(Vaccination.kind, settings, tables=tables))


def _schedules(
    names: Sequence[str] | str, presets: Mapping[str, Schedule], own: Schedule
) -> dict[str, Schedule]:
    names = names if isinstance(names, list | tuple) else [str(names)]
    known = [known_name(name, presets, "preset", "presets") for name in names]
    chosen = {name: presets[name] for name in known}
    if own != Schedule():
        chosen = {
            f"{name} + custom": Schedule(preset.drugs + own.drugs, preset.doses + own.doses)
            for name, preset in chosen.items()
        } or {"custom": own}
    return {"none": Schedule(), **chosen}


def _follow(
    values: dict[str, float], schedules: Mapping[str, Schedule], own: Schedule, years: float
) -> tuple[BurdensByAgeSettings, dict[str, pd.DataFrame]]:
    """The settings and tables that the two studies share."""
    years, settled = _LAST_AGE.read("years", years), equilibrium(values)
    if math.isinf(settled["worms"]):
        raise InputError(
            "R0 is above 1 and there is no crowding, so burdens would grow without limit. Set "
            "worm_crowding or pig_cyst_crowding above 0.",
            field="parameters",
        )
    courses = {name: course(values, schedule, years) for name, schedule in schedules.items()}
    shown = ["age", *STAGES, "taeniasis", "pig_cysticercosis"]
    summary = [
        {"scenario": name, **schedule.outlook(Rates.of(values)), **courses[name].iloc[-1][shown]}
        for name, schedule in schedules.items()
    ]
    ages = pd.concat(courses, names=["scenario"]).reset_index("scenario").reset_index(drop=True)
    notes = schedule_notes(own, values) + [
        f"Scenario {name} goes on past age {years:g}, where the curves end. Its reproduction "
        "numbers count all of it. Give more years to see the rest."
        for name, schedule in schedules.items()
        if max(schedule.turning_ages(), default=0) > years
    ]
    if ages["humans_less_cyst_index"].isna().any():
        notes.append(
            "humans_less_cyst_index is left empty where the index exceeds the number of people."
        )
    warn(notes)
    scenarios = {name: asdict(schedule) for name, schedule in schedules.items()}
    settings = BurdensByAgeSettings(
        parameters=values, years=years, scenarios=scenarios, notes=notes
    )
    return settings, {
        "ages": ages,
        "summary": pd.DataFrame(summary),
        "equilibrium": pd.DataFrame([settled]),
        "thresholds": pd.DataFrame(thresholds(values).items(), columns=["measure", "threshold"]),
    }
