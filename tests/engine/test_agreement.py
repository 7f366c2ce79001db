from functools import cache

import pytest

from tests import reference
from tests.agreement import CASES, disagreement, engine_counts, reference_counts

ENGINE_RUNS = 3000
SEEDS = range(120)
FEWER_SEEDS = range(30)  # enough to show a broken rule of the field biology


@cache
def engine(name):
    return engine_counts(CASES[name], ENGINE_RUNS)


@pytest.mark.parametrize("name", CASES)
def test_engine_agrees_with_reference(name):
    gaps, limit = disagreement(engine(name), reference_counts(CASES[name], SEEDS))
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
    gaps, limit = disagreement(engine(name), reference_counts(CASES[name], SEEDS, model=broken))
    assert gaps.abs().max() > limit


class NoDilution(reference.Model):
    def diluted_shedders(self):
        return sum(person.sheds(self.week) for person in self.people())


class NoNeighbours(reference.Model):
    def outside_shedders(self):
        return 0


class NoMaternalAntibodies(reference.Model):
    def passes_on_antibodies(self, sow):
        return False


class EverySowPassesOnAntibodies(reference.Model):
    def passes_on_antibodies(self, sow):
        return self.dice.chance(self.p["maternal_antibodies"])


class NoPigExposure(reference.Model):
    def pig_risk(self, name):
        return self.p[name]


class NoPorkRisk(reference.Model):
    def pork_risk(self, name):
        return self.p[name]


class PorkRiskHasNoCap(reference.Model):
    def pork_risk(self, name):
        return self.p[name] * self.p["pork_risk"]


class LightTonguesLookClean(reference.Model):
    def tongue_chance(self, pig, sensitivity, false_positive):
        if false_positive is None:
            false_positive = self.p["tongue_uninfected"]
        return super().tongue_chance(pig, sensitivity, false_positive)


class TongueSettingsAreIgnored(reference.Model):
    def tongue_chance(self, pig, sensitivity, false_positive):
        return super().tongue_chance(pig, None, None)


class CohortsAreNotFollowed(reference.Surveyor):
    def is_due(self, pig, members, min_age, max_age):
        return not members.get(pig) and min_age <= pig.age <= max_age


class PositivesAreTestedAgain(reference.Surveyor):
    def is_due(self, pig, members, min_age, max_age):
        return pig in members or min_age <= pig.age <= max_age


class PigsJoinUntested(reference.Surveyor):
    def is_due(self, pig, members, min_age, max_age):
        if due := super().is_due(pig, members, min_age, max_age):
            members[pig] = False
        return due


BROKEN_IN_THE_FIELD = {
    NoDilution: "field, factors at their cap",
    NoNeighbours: "field, factors at their cap",
    NoMaternalAntibodies: "field, every survey",
    EverySowPassesOnAntibodies: "field, every survey",
    NoPigExposure: "field, rings and removal",
    NoPorkRisk: "field, factors at their cap",
    PorkRiskHasNoCap: "field, factors at their cap",
    LightTonguesLookClean: "field, rings and removal",
    TongueSettingsAreIgnored: "field, every survey",
    CohortsAreNotFollowed: "field, every survey",
    PositivesAreTestedAgain: "field, every survey",
    PigsJoinUntested: "field, every survey",
}


@pytest.mark.parametrize("broken", BROKEN_IN_THE_FIELD)
def test_one_broken_rule_of_the_field_biology_is_caught(broken):
    name = BROKEN_IN_THE_FIELD[broken]
    part = "model" if issubclass(broken, reference.Model) else "surveyor"
    plain = reference_counts(CASES[name], FEWER_SEEDS, **{part: broken})
    gaps, limit = disagreement(engine(name), plain)
    assert gaps.abs().max() > limit
