"""Why fresh surveys of a fit do not find what the real one found."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from scipy.special import bdtr

from cystiagent.formats.wording import in_words, percent
from cystiagent.messages import stored
from cystiagent.model.observed import Observation

_UNLIKELY = 0.1
_TRIFLE = 0.005  # of prevalence
_TOO_MANY = 2  # times as many tested as the village has


def below_false_positives(seen: Observation) -> bool:
    """Whether the test would seldom find so few positives, even with nobody infected."""
    if seen.tested is None:
        return False
    positives = round(seen.share * seen.tested)
    return bool(bdtr(positives, seen.tested, 1 - seen.specificity) < _UNLIKELY)


def fault_of_test(seen: Observation) -> str | None:
    """The cause of a miss, if the test's accuracy rules the result out at every prevalence."""
    false_positives = 1 - seen.specificity
    if below_false_positives(seen) or false_positives - seen.share > _TRIFLE:
        return stored(
            "cause.false-positives",
            "The test's false positives alone give {share}. If your laboratory's test is more "
            "specific, give its specificity.",
            share=percent(false_positives),
        )
    if seen.share > seen.sensitivity:
        return stored(
            "cause.low-sensitivity",
            "The test finds only {share} even if all are infected. If your laboratory's test is "
            "more sensitive, give its sensitivity.",
            share=percent(seen.sensitivity),
        )
    return None


def cause_within_reach(others: Sequence[str]) -> str:
    """For a result that some runs did give. `others` are the same place's other surveys."""
    if others:
        return stored(
            "cause.seldom-together",
            "The model gives this result, but seldom together with that of {names!s}. Check the "
            "results, and the accuracy of each test.",
            names=in_words([repr(name) for name in others]),
        )
    return stored(
        "cause.chance",
        "The runs that matched it did so largely by chance: in the sample, in the test's errors "
        "or in their own course. A larger survey or a better test would settle it.",
    )


def tested_too_many(seen: Observation, most: float) -> bool:
    """Whether it tested far more than the `most` that the model's village has."""
    return (seen.tested or 0) > _TOO_MANY * most


def size_cautions(observed: Mapping[str, Observation], sizes: Iterable[float]) -> Iterator[str]:
    """`sizes` say about how many each survey tests in the model's village."""
    for (name, seen), most in zip(observed.items(), sizes, strict=True):
        if tested_too_many(seen, most):
            yield stored(
                "note.survey-too-large",
                "The survey {name!r} tested {tested:,}, but the village has only about "
                "{most:,.0f} to test. It is taken as a survey of them all. Check the census, "
                "or the numbers of people and pigs in a household.",
                name=name,
                tested=seen.tested,
                most=most,
            )


def bare_share_caution(places: str) -> str:
    return stored(
        "note.shares-without-counts",
        "Results in {listed!s} are shares without counts. Each is taken as a survey of everyone, "
        "so the intervals of week 0 are too narrow, and a share of 0 leaves no doubt at all. "
        "Give the counts, as in 12/410.",
        listed=places,
    )
