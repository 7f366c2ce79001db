"""Prevalences measured in the field."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from cystiagent.checks.names import known_keys
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.errors import InputError, located
from cystiagent.model.outcomes import PREVALENCES

_KEYS = ("share", "positives", "tested", "sensitivity", "specificity")


@dataclass(frozen=True)
class Observation:
    """The share that tested positive; `tested` is None when the survey's size is not given."""

    share: float
    tested: int | None = None
    sensitivity: float = 1.0
    specificity: float = 1.0

    @property
    def prevalence(self) -> float:
        """The true prevalence that the share implies (Rogan and Gladen 1978)."""
        true = (self.share - (1 - self.specificity)) / (self.sensitivity - (1 - self.specificity))
        return min(1.0, max(0.0, true))

    @property
    def limits(self) -> tuple[float, float]:
        """The share's exact 95% interval; the share itself if the survey's size is not given."""
        if self.tested is None:
            return self.share, self.share
        from scipy.stats import binomtest

        low, high = binomtest(round(self.share * self.tested), self.tested).proportion_ci()
        return low, high

    @property
    def plausible(self) -> tuple[float, float]:
        """The true prevalences that those limits imply."""
        low, high = (replace(self, share=limit).prevalence for limit in self.limits)
        return low, high

    def to_dict(self) -> dict[str, float]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def check_observed(given: Mapping[str, Any]) -> dict[str, Observation]:
    """Each outcome's observation, from `0.029`, `"2.9%"`, `"12/410"` or a table of `_KEYS`."""
    named = known_keys(given, PREVALENCES, "prevalence outcome")
    observed = {name: _read_observation(name, named[name]) for name in PREVALENCES if name in named}
    infected = sum(observed[n].prevalence for n in ("pig_light", "pig_heavy") if n in observed)
    if infected > 1 + 1e-9:
        raise InputError("pig_light and pig_heavy add up to more than 1. Both are shares of pigs.")
    total = observed.get("pig_cysticercosis")
    for part in ("pig_light", "pig_heavy"):
        if total and part in observed and observed[part].plausible[0] > total.plausible[1]:
            raise InputError(
                f"{part} is above pig_cysticercosis, of which it is a part. Check both."
            )
    return observed


def _read_observation(name: str, value: Any) -> Observation:
    if isinstance(value, Observation):
        value = value.to_dict()
    if not isinstance(value, Mapping):
        if not (isinstance(value, str) and "/" in value):
            return Observation(SHARE.read(name, value))
        value = {"share": value}
    with located(name):
        return _from_table(known_keys(value, _KEYS, "key"))


def _from_table(table: dict[str, Any]) -> Observation:
    if isinstance(table.get("share"), str) and "/" in table["share"]:
        table["positives"], table["tested"] = table.pop("share").split("/", 1)
    tested = None
    if "tested" in table:
        tested = Bounds(1, 10**9, whole=True).read_whole("tested", table["tested"])
    if "share" in table and "positives" not in table:
        share = SHARE.read("share", table["share"])
    elif "positives" in table and "share" not in table and tested:
        share = Bounds(0, tested, whole=True).read("positives", table["positives"]) / tested
    else:
        raise InputError("give either a share, or positives and tested.")
    sensitivity = SHARE.read("sensitivity", table.get("sensitivity", 1))
    specificity = SHARE.read("specificity", table.get("specificity", 1))
    if sensitivity + specificity <= 1:
        raise InputError(
            "sensitivity and specificity must add up to more than 1, or the test tells nothing."
        )
    return Observation(share, tested, sensitivity, specificity)
