"""Cautions that go with EPICYST's results."""

from collections.abc import Collection, Mapping

import pandas as pd

from cystiagent.aggregate.epicyst.parameters import (
    BIOLOGY_RANGES,
    EFFICACY_RANGES,
    EGG_LOSS_RANGE,
    TABLE,
    TRANSMISSION,
    Values,
)
from cystiagent.formats.wording import in_words, number, percent

_NOTABLE_DRIFT = 0.1  # of a target prevalence
_WEAK_VACCINE = 0.75  # reached at about twice the paper's prevalence in pigs
_BIOLOGY = BIOLOGY_RANGES | {"egg_loss_rate": EGG_LOSS_RANGE}
_UNITS = {quantity.name: quantity.unit for quantity in TABLE}


def study_notes(
    baseline: pd.DataFrame, values: Values, held: Collection[str], lossy: bool
) -> list[str]:
    notes = []
    if lossy:
        notes.append(
            "This run repeats the faults of the paper's code: each round loses hosts, and R0 is "
            "sampled from other ranges. Do not plan with it."
        )
    notes += _drift(baseline, held) + unusual_biology(values)
    if "pigs_protected" not in held and values["pigs_protected"] < _WEAK_VACCINE:
        notes.append(
            f"A round of vaccine protects only {percent(values['pigs_protected'])} of susceptible "
            "pigs. The model derives this by taking off the pigs infected in the three months "
            "between doses, who are many where pig_cysticercosis or pig_death_rate is high. "
            "To give your own figure, use for example --set pigs_protected=0.8."
        )
    notes += [
        f"{words}. Its draws were widened to end at that value, so they all lie to one side of it."
        for words in _outside(values, EFFICACY_RANGES)
    ]
    if fixed := [name for name in (*_BIOLOGY, *TRANSMISSION) if name in held]:
        notes.append(f"Held fixed, and so left out of R0's range and the PRCC: {in_words(fixed)}.")
    return notes


def unusual_biology(values: Values) -> list[str]:
    return [f"{words}. Check the value and its unit." for words in _outside(values, _BIOLOGY)]


def _outside(values: Values, ranges: Mapping[str, tuple[float, float]]) -> list[str]:
    return [
        f"{name} is {number(values[name])} ({_UNITS[name]}), outside the paper's range of "
        f"{number(low)} to {number(high)}"
        for name, (low, high) in ranges.items()
        if not low <= values[name] <= high
    ]


def _drift(baseline: pd.DataFrame, held: Collection[str]) -> list[str]:
    drift = (baseline["start"] / baseline["target"] - 1).abs()
    if not drift.max() > _NOTABLE_DRIFT:
        return []
    worst = baseline.iloc[int(drift.argmax())]
    rates = [f"{name} ({_UNITS[name]})" for name in TRANSMISSION if name in held]
    remedy = (
        f"What you set was not fitted to it: {in_words(rates)}."
        if rates
        else "Use --fit exact to start at the targets."
    )
    return [
        f"Before any intervention {worst['outcome'].replace('_', ' ')} drifts to "
        f"{percent(worst['start'], 2)}, from a target of {percent(worst['target'], 2)}. {remedy}"
    ]
