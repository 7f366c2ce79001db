"""The surveys that a calibration makes in its runs, to set beside the real ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cystiagent.model.diagnostics import ANTIBODIES, TESTS
from cystiagent.model.observed import Observation
from cystiagent.model.scenario import Intervention, Scenario, Survey

_LOOKS = 25  # at a run; closer ones would show much the same


def is_serology(survey: Survey) -> bool:
    return TESTS[survey.test].examines == ANTIBODIES


def looks(weeks: int) -> range:
    """The weeks in which a run of this length is surveyed."""
    gap = max(1, weeks // _LOOKS)
    return range(gap, weeks + 1, gap)


def surveying(observed: Mapping[str, Observation], weeks: Sequence[int]) -> Scenario:
    """No intervention, but each target's survey in each of the weeks, of all who are eligible.

    The first round of a cohort is an ordinary survey of its ages.
    """
    surveys = [
        replace(seen.as_survey(name), name=name, cohort=False) for name, seen in observed.items()
    ]
    return Scenario("none", [Intervention(surveys, weeks=weeks)] if surveys else [])
