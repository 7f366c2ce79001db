"""One fit for a district, in which villages borrow strength from each other."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cystiagent.batch import Arrays, Batch, Running
from cystiagent.checks.limits import RUNS, SEED, SOME_WEEKS, WEEKS
from cystiagent.checks.work import require_time
from cystiagent.engine.driver.states import joined
from cystiagent.engine.restart import States
from cystiagent.errors import InputError, located, warn
from cystiagent.formats.sheet import listed
from cystiagent.messages import stored
from cystiagent.model.biology import FIELD
from cystiagent.model.district import District
from cystiagent.model.observed import baseline, follow_ups
from cystiagent.model.parameters import check_parameters, defaults
from cystiagent.storage.district import district_settings
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.settings import DistrictCalibrationSettings
from cystiagent.storage.study import Study
from cystiagent.studies.calibration.calibrate import require_possible
from cystiagent.studies.calibration.field import neighbours
from cystiagent.studies.calibration.field.neighbours import Neighbourhood
from cystiagent.studies.calibration.field.prior import NARROW_PORK_SD, ONLY_PIGS
from cystiagent.studies.calibration.methods import smc
from cystiagent.studies.calibration.misses import tested_too_many
from cystiagent.studies.calibration.targets import people_surveyed
from cystiagent.studies.common.regional import regional_fit
from cystiagent.studies.district.fit import diagnosis as fit_check
from cystiagent.studies.district.fit.hierarchy import (
    SPREAD,
    SPREAD_RANGE,
    DistrictPrior,
    Member,
    SurveyedDistrict,
    UsualLevels,
)
from cystiagent.studies.district.fit.matching import Matching, with_fitted_neighbours
from cystiagent.studies.district.values import FIT_KIND, DistrictTuning

_FEWEST_RUNS, _STAGES = 1_000, 4
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_HOUSEHOLDS_STORED = 300, 30, 1_500_000
_FOR_NEIGHBOURS = 100  # villages
_MOST_TRIES = 60  # runs of a village for each draw
_LEVELS = (0.5, 0.05, 0.95)


class DistrictCalibration(Study[DistrictCalibrationSettings]):
    """The fit of a district."""

    def posterior(self) -> pd.DataFrame:
        """The district's own values, and the `spread` of pig_exposure between its villages."""
        return self._table("posterior")

    def by_village(self) -> pd.DataFrame:
        """Each village's prevalences in week 0 and its pig_exposure: medians and 90% intervals."""
        return self._table("villages")

    def goodness_of_fit(self) -> pd.DataFrame:
        """Each survey beside fresh ones of the fitted villages: their median and middle 90%."""
        return self._table("fit")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "villages": self.by_village(),
            "posterior": self.posterior(),
            "fit": self.goodness_of_fit(),
        }


def calibrate_district(
    district: District,
    *,
    parameters: Mapping[str, object] | None = None,
    runs: int | None = None,
    weeks: int = 500,
    burn_in: int = 500,
    seed: int = 1,
    **running: Unpack[Running],
) -> DistrictCalibration:
    """`runs` are those for each surveyed village, 8,000 by default."""
    batch, fixed = Batch(**running), check_parameters(parameters)
    if not any(baseline(village.observed) for village in district.villages):
        raise InputError("no village has a survey of week 0 to fit. Give a table with --surveys.")
    if "pig_exposure" in fixed:
        raise InputError("pig_exposure is what is fitted for each village, so it cannot be fixed.")
    for village in district.villages:
        with located(village.name):
            require_possible(village, "in columns headed sensitivity and specificity")
    settings: dict[str, Any] = {
        **district_settings(district),
        "biology": FIELD,
        "seed": SEED.read_whole("seed", seed),
        "runs": replace(RUNS, low=_FEWEST_RUNS).read_whole("runs", 8_000 if runs is None else runs),
        "weeks": SOME_WEEKS.read_whole("weeks", weeks),
        "burn_in": WEEKS.read_whole("burn_in", burn_in),
        "fixed": fixed,
        "notes": list(district.notes),
    }
    if later := [one.name for one in district.villages if follow_ups(one.observed)]:
        settings["notes"].append(
            stored(
                "note",
                "Only surveys of week 0 are fitted, so the later ones of {listed!s} are not used.",
            ).format(listed=listed(later, 12))
        )
    households = sum(map(len, district.villages))
    require_time(settings["runs"], settings["weeks"] + settings["burn_in"], households)
    inputs = Record(FIT_KIND, settings, district.villages)
    surveyed = sum(bool(baseline(village.observed)) for village in district.villages)
    fit = batch.carry_out(
        DistrictCalibration, inputs, settings["runs"] * (surveyed + 1), lambda: _fit(inputs, batch)
    )
    warn(fit.notes)
    return fit


def members_and_neighbours(inputs: Record, batch: Batch) -> tuple[list[Member], Neighbourhood]:
    asked, fixed = inputs.settings, inputs.settings.fixed
    base = defaults(FIELD) | fixed
    members = [Member.of(village, base, fixed, asked) for village in inputs.villages]
    prior = DistrictPrior.of(
        fixed, {SPREAD: SPREAD_RANGE}, regional_fit(), people_surveyed(inputs.villages)
    )
    sample = _sample(members)
    each = max(100, asked["runs"] // 10)
    known = neighbours.settled(
        Neighbourhood(prior, base), UsualLevels(sample), batch, asked["seed"], each, each // 4
    )
    return members, known


def _fit(inputs: Record, batch: Batch) -> DistrictCalibration:
    asked, villages = inputs.settings, inputs.villages
    members, known = members_and_neighbours(inputs, batch)
    room = _MOST_HOUSEHOLDS_STORED // sum(map(len, villages))
    draws = max(_FEWEST_DRAWS, min(_MOST_DRAWS, asked["runs"] // 20, room))
    model = SurveyedDistrict(known, [one for one in members if one.observed])
    search = smc(model, batch, asked["seed"], asked["runs"] // 3, _STAGES, max(100, draws))
    rows = np.searchsorted(search.weights.cumsum(), (np.arange(draws) + 0.5) / draws)
    points, keys = search.points[rows], search.keys[rows]
    tries = min(_MOST_TRIES, int(0.7 * asked["runs"] / draws))
    drawn = with_fitted_neighbours(
        known, points, keys, _sample(members), tries, asked["seed"], batch
    )

    found, states = [], []
    for place, (member, village) in enumerate(zip(members, villages, strict=True)):
        work = Matching(member, known.base | drawn, tries, asked["seed"], place)
        chunks = batch.chunks(f"Village {place + 1}", work.states, draws, work.chunk_size, tries)
        parts = [arrays for _, arrays in chunks]
        states.append(joined(parts, len(village)))
        found.append(
            {
                name: np.concatenate([part[name] for part in parts])
                for name in ("pig_exposure", "reached")
            }
        )
    tuning = DistrictTuning(
        [member.experiment.layout for member in members],
        asked["fixed"],
        [village.parameters for village in villages],
        pd.DataFrame(drawn | {"weight": 1 / draws}),
        np.column_stack([own["pig_exposure"] for own in found]),
        states,
    )
    checks: list[fit_check.Checked] = []
    for place, (member, village) in enumerate(zip(members, villages, strict=True)):
        if member.observed:
            reached = found[place]["reached"].mean(axis=0)
            checks += fit_check.check_village(
                village, member, tuning.village(place), reached, place, asked["seed"], batch
            )
    names = [village.name for village in villages]
    tables = {
        "villages": pd.DataFrame(map(_village_row, names, members, found, states)),
        "fit": fit_check.fit_table(checks),
    }
    cautions = [*fit_check.cautions(checks), *_size_cautions(names, members)]
    if known.prior.pork_sd == NARROW_PORK_SD:
        cautions.append(ONLY_PIGS)
    settings = {**asked, "notes": [*asked["notes"], *cautions], "cautions": cautions}
    return DistrictCalibration(replace(inputs, settings=settings, tables=tuning.tables() | tables))


def _sample(members: Sequence[Member]) -> Sequence[Member]:
    """Enough villages to give the district's level."""
    return members[:: math.ceil(len(members) / _FOR_NEIGHBOURS)]


def _village_row(name: str, member: Member, found: Arrays, states: States) -> dict[str, Any]:
    people, pigs = (
        np.maximum(1, states.households[host].sum(axis=1)) for host in ("humans", "pigs")
    )
    infected = np.append(0, (states.pigs["cysts"] > 0).cumsum())[states.first_pig]
    draws = {
        "taeniasis": np.diff(states.first_carrier) / people,
        "pig_cysticercosis": np.diff(infected) / pigs,
        "pig_exposure": found["pig_exposure"],
    }
    row = {
        "village": name,
        "households": states.households.shape[1],
        "surveyed": bool(member.observed),
    }
    for what, values in draws.items():
        row |= dict(
            zip(
                (what, f"{what}_low_90", f"{what}_high_90"),
                np.quantile(values, _LEVELS),
                strict=True,
            )
        )
    return row


def _size_cautions(names: Sequence[str], members: Sequence[Member]) -> Iterator[str]:
    too_large = [
        name
        for name, member in zip(names, members, strict=True)
        if any(map(tested_too_many, member.observed.values(), member.sizes))
    ]
    if too_large:
        yield stored(
            "note",
            "Surveys in {listed!s} tested far more than the village has. Each is taken as a survey "
            "of them all. Check the census, or the numbers of people and pigs in a household.",
        ).format(listed=listed(too_large, 12))
