"""The burden of one place: point values, Monte Carlo intervals, and what drives them."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from cystiagent import defaults
from cystiagent.aggregate.burden.costs import PRESETS, human_costs, pig_loss
from cystiagent.aggregate.burden.health import by_stratum, health_burden
from cystiagent.aggregate.burden.inputs import INPUTS
from cystiagent.aggregate.burden.place import Place, Source, cautions, load_place
from cystiagent.aggregate.burden.sampling import at_means, draw, varied
from cystiagent.checks.limits import RUNS, SEED
from cystiagent.errors import warn
from cystiagent.stats.indices import partial_correlations
from cystiagent.stats.intervals import BAND
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import BurdenSettings
from cystiagent.storage.study import Study

_DRAWS = replace(RUNS, low=100)  # fewer say nothing about a 95% interval
_UNITS = {
    "prevalent_cases": "people",
    "incident_cases": "people a year",
    "deaths": "people a year",
    "yld": "DALYs a year",
    "yll": "DALYs a year",
    "daly": "DALYs a year",
    "daly_per_1000": "DALYs per 1,000 person-years",
}


class Burden(Study[BurdenSettings]):
    """The result of `burden`. In point mode `mean` is the point value, and has no interval."""

    def summary(self) -> pd.DataFrame:
        """quantity, unit, point, mean, low and high (95% of draws), share of the total, preset."""
        return self._table("summary")

    def strata(self) -> pd.DataFrame:
        """The health outcomes by ages and sex."""
        return self._table("strata")

    def indices(self) -> pd.DataFrame:
        """Partial correlations of the inputs with daly and total_cost; empty if none varied."""
        return self._table("indices")


def burden(
    source: Source = "tanzania",
    *,
    parameters: Mapping[str, object] | None = None,
    preset: str | None = None,
    age_weighting: bool | None = None,
    discount_rate: float | str | None = None,
    point: bool = False,
    draws: int = 100_000,
    seed: int = defaults.SEED,
) -> Burden:
    """A year's cases, deaths, DALYs and costs, by the method of Trevisan et al. (2016).

    Parameters
    ----------
    source : "tanzania", path or dict
        A country or district, as a TOML file or the tables of one.
    parameters : dict, optional
        Numbers or distributions that replace its own, as in ``{"ncc_share": "uniform(0.1, 0.2)"}``.
    preset : "published", "printed" or "annual", optional
        How healers and medication are costed. By default the file's, or else "published".
    age_weighting : bool, optional
        Whether years of life are weighted by age. By default the file's, or else not.
    discount_rate : float or str, optional
        For each year, up to 20%, as 0.03 or "3%". By default the file's, or else 0.
    point : bool
        Whether every input stays at its mean. There are then no intervals.
    draws : int
        Monte Carlo draws, 100 or more.
    seed : int
        The same seed gives the same draws.
    """
    place = load_place(
        source, parameters, preset=preset, age_weighting=age_weighting, discount_rate=discount_rate
    )
    draws, seed = _DRAWS.read_whole("draws", draws), SEED.read_whole("seed", seed)
    means = at_means(place.parameters)
    values = means if point else draw(place.parameters, draws, seed)
    outcomes, shares = _outcomes(place, values)
    summary = _spread(outcomes)
    names, money = summary["quantity"], f"{place.report_currency} a year"
    summary.insert(1, "unit", [_UNITS.get(name, money) for name in names])
    summary.insert(2, "point", names.map(_outcomes(place, means)[0].iloc[0]))
    strata = [
        _spread(found).assign(ages=ages, sex=sex).set_index(["ages", "sex"])
        for ages, sex, found in by_stratum(place, values)
    ]
    tables = {
        "summary": summary.assign(share=names.map(shares)),
        "strata": pd.concat(strata).reset_index(),
    }
    if indices := _correlations(place, values, outcomes):
        tables["indices"] = pd.concat(indices, ignore_index=True)
    notes = cautions(place)
    if place.preset != "annual":
        notes.append(
            f"The {place.preset} preset {PRESETS[place.preset]}. The annual preset corrects both."
        )
    warn(notes)
    settings = BurdenSettings(
        input=asdict(place), point=bool(point), draws=draws, seed=seed, notes=notes
    )
    tables = {name: table.assign(preset=place.preset) for name, table in tables.items()}
    return Burden(Record(Burden.kind, settings, tables=tables))


def _outcomes(place: Place, values: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Every quantity for each row of `values`, and each part's mean share of its total."""
    health, human = health_burden(place, values), human_costs(values, place.preset)
    lines = human.assign(pig_loss=pig_loss(values))
    human_cost, total = human.sum(axis=1), lines.sum(axis=1)
    parts = [
        values["patients"].rename("prevalent_cases"),
        health.assign(daly_per_1000=1_000 * health["daly"] / values["population"]),
        lines.assign(
            human_cost=human_cost, total_cost=total, cost_per_case=human_cost / values["patients"]
        ),
    ]
    shares = [health[["yld", "yll"]].div(health["daly"], axis=0), lines.div(total, axis=0)]
    return pd.concat(parts, axis=1), pd.concat([part.mean() for part in shares])


def _spread(outcomes: pd.DataFrame) -> pd.DataFrame:
    low, high = outcomes.quantile(BAND).to_numpy() if len(outcomes) > 1 else (np.nan, np.nan)
    mean = outcomes.mean().to_numpy()
    return pd.DataFrame({"quantity": outcomes.columns, "mean": mean, "low": low, "high": high})


def _correlations(place: Place, values: pd.DataFrame, outcomes: pd.DataFrame) -> list[pd.DataFrame]:
    """For each total that varies, the correlations with the varied inputs that enter it."""
    moving = [name for name in varied(place.parameters) if np.ptp(values[name].to_numpy())]
    return [
        partial_correlations(values[causes], outcomes[[total]], ranked=False)
        for total in ("daly", "total_cost")
        if (causes := [name for name in moving if total in INPUTS[name].affects])
        and np.ptp(outcomes[total].to_numpy())
    ]
