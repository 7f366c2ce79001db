"""What `simulate` and `sweep` are asked to compare, in a village or a district."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self, TypedDict

from cystiagent.checks.limits import RUNS, WEEKS
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError, at_fault
from cystiagent.model.outcomes import OUTCOMES
from cystiagent.model.scenario import FunctionScenario, Scenario
from cystiagent.model.scenario.files import scenario_to_dict
from cystiagent.storage.settings import EpilepsyRate, Table
from cystiagent.studies.common.epilepsy import RateSource, read_rate


class _Settings(TypedDict):
    runs: int
    weeks: int
    scenarios: list[Table]
    epilepsy: EpilepsyRate


@dataclass(frozen=True)
class Comparison:
    scenarios: Sequence[Scenario]
    runs: int
    weeks: int
    outcomes: list[str] | None  # None for the usual ones
    epilepsy: EpilepsyRate

    @classmethod
    def of(
        cls,
        scenarios: Sequence[Scenario],
        runs: int,
        weeks: int,
        outcomes: Iterable[str] | None,
        epilepsy_rate: RateSource,
    ) -> Self:
        return cls(
            scenarios,
            RUNS.read_whole("runs", runs),
            WEEKS.read_whole("weeks", weeks),
            None if outcomes is None else _known_outcomes(outcomes),
            read_rate(epilepsy_rate),
        )

    @property
    def functions(self) -> dict[str, str]:
        """The source of each scenario that is a function, by its name."""
        return {
            scenario.name: scenario.source
            for scenario in self.scenarios
            if isinstance(scenario, FunctionScenario)
        }

    def notes(self) -> list[str]:
        return [note for scenario in self.scenarios for note in scenario.notes(self.weeks)]

    def settings(self) -> _Settings:
        return {
            "runs": self.runs,
            "weeks": self.weeks,
            "scenarios": [scenario_to_dict(scenario) for scenario in self.scenarios],
            "epilepsy": self.epilepsy,
        }


def _known_outcomes(outcomes: Iterable[str]) -> list[str]:
    with at_fault("outcomes"):
        if not (names := [outcomes] if isinstance(outcomes, str) else list(outcomes)):
            raise InputError("outcomes is empty. Name at least one, or leave it out for all.")
        return [known_name(name, OUTCOMES, "outcome") for name in names]
