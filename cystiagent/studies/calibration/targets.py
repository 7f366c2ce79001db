"""The surveys that a calibration makes in its runs, to set beside the real ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cystiagent.model.diagnostics import ANTIBODIES, TESTS
from cystiagent.model.observed import Observation, baseline
from cystiagent.model.scenario import Intervention, Scenario, Survey
from cystiagent.model.village import Village

_LOOKS = 25  # at a run; closer ones would show much the same


def is_serology(survey: Survey) -> bool:
    return TESTS[survey.test].examines == ANTIBODIES


def people_surveyed(villages: Sequence[Village]) -> bool:
    """Whether any of their surveys of week 0 is of people."""
    return any(
        TESTS[seen.as_survey(name).test].host == "people"
        for village in villages
        for name, seen in baseline(village.observed).items()
    )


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
