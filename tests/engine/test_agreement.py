import pytest

from tests import reference
from tests.agreement import CASES, disagreement, engine_counts, reference_counts

ENGINE_RUNS = 3000
SEEDS = range(120)


@pytest.mark.parametrize("name", CASES)
def test_engine_agrees_with_reference(name):
    case = CASES[name]
    gaps, limit = disagreement(engine_counts(case, ENGINE_RUNS), reference_counts(case, SEEDS))
    assert len(gaps) > 80
    assert gaps[gaps.abs() > limit].to_dict() == {}


class CorralsDoNothing(reference.Model):
    def penned(self, pig):
        return False


class NobodyTravels(reference.Model):
    def travel(self):
        pass


@pytest.mark.parametrize(
    ("broken", "name"), [(CorralsDoNothing, "short lives"), (NobodyTravels, "travel and trade")]
)
def test_one_broken_rule_is_caught(broken, name):
    case = CASES[name]
    plain = reference_counts(case, SEEDS, broken)
    gaps, limit = disagreement(engine_counts(case, ENGINE_RUNS), plain)
    assert gaps.abs().max() > limit
