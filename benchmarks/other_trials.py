"""Seven other field studies, each forecast from its baseline alone.

Only abstracts and single tables were available. docs/validation.md lists what had to be assumed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.field_data import TRIAL_NEIGHBOURS, fitted
from benchmarks.measure import markdown
from cystiagent.formats.wording import percent
from cystiagent.model.biology import BIOLOGIES
from cystiagent.model.observed import check_observed

RUNS = 2_000
_PIGS = {"participation": 0.9, "min_age": 8}
_ANTIBODIES = {"test": "pig_antibody", "min_age": 8}
_NECROPSY = {"test": "pig_necropsy", "min_age": 26}
_VACCINE_AND_DRUG = [ca.VaccinatePigs(**_PIGS), ca.TreatPigs(**_PIGS)]

Pooled = Callable[..., np.ndarray]  # tested and positive, by scenario, name and weeks


@dataclass(frozen=True)
class Study:
    baseline: Mapping[str, object]
    programme: Sequence[ca.Intervention]
    surveys: Sequence[ca.Intervention]
    outcomes: Mapping[str, tuple[str, Callable[[Pooled], str]]]  # what was found, and the forecast
    households: int = 120
    village: Mapping[str, float] = field(default_factory=dict)
    never_people: float = 0.0


def surveys(weeks: Sequence[int], **named: Mapping[str, object]) -> ca.Intervention:
    return ca.Intervention(
        [ca.Survey(name=name, **one) for name, one in named.items()], weeks=weeks
    )


def share(counts: np.ndarray) -> float:
    return counts[1] / counts[0]


def prevalence(name: str, scenario: str = "treated") -> Callable[[Pooled], str]:
    return lambda pooled: percent(share(pooled(scenario, name)))


def odds_ratio(name: str) -> Callable[[Pooled], str]:
    def ratio(pooled: Pooled) -> str:
        treated, control = (share(pooled(one, name, range(2, 999))) for one in ("treated", "none"))
        return f"{treated / (1 - treated) / (control / (1 - control)):.2f}"

    return ratio


def of_usual(week: int) -> Callable[[Pooled], str]:
    def ratio(pooled: Pooled) -> str:
        treated, control = (share(pooled(one, "people", [week])) for one in ("treated", "none"))
        return f"{treated / control:.0%} of the untreated level"

    return ratio


def _necropsy_trial(baseline: str, rounds: int, treated: str, control: str) -> Study:
    return Study(
        {"carcasses": _NECROPSY | {"share": baseline}},
        [ca.Intervention(_VACCINE_AND_DRUG, interval=13, rounds=rounds)],
        [surveys([13 * rounds], carcasses=_NECROPSY)],
        {
            "Cysts at necropsy": (treated, prevalence("carcasses")),
            "The same in the controls": (control, prevalence("carcasses", "none")),
        },
    )


_PEOPLE = {"test": "taeniasis"}
STUDIES = {
    "Garcia et al. 2006, highland Peru": Study(
        {"taeniasis": 0.025, "pigs": _ANTIBODIES | {"share": 0.585}},
        [
            ca.Intervention([ca.TreatPeople(participation=0.75, efficacy=0.89)]),
            ca.Intervention([ca.TreatPigs(**_PIGS)], weeks=[1, 18]),
        ],
        [surveys([1, 18, 35, 52, 78], pigs=_ANTIBODIES, cohort=_ANTIBODIES | {"cohort": True})],
        {
            "Odds ratio, seroprevalence": ("0.51", odds_ratio("pigs")),
            "Odds ratio, seroincidence": ("0.39", odds_ratio("cohort")),
        },
        village={"humans_per_hh": 3.93, "prop_pig_owners": 0.25, "pigs_per_hh": 2},
    ),
    "Allan et al. 1997, Guatemala": Study(
        {"taeniasis": 0.035, "pigs": _ANTIBODIES | {"share": 0.55}},
        [ca.Intervention([ca.TreatPeople()])],
        [surveys([44], people=_PEOPLE, pigs=_ANTIBODIES)],
        {
            "Taeniasis at 10 months": ("1%", prevalence("people")),
            "Pig antibodies at 10 months": ("7%", prevalence("pigs")),
        },
    ),
    "Garcia et al. 2016, Tumbes": Study(
        {"pig_necropsy": 0.06, "pigs": _ANTIBODIES | {"share": 0.57}},
        [
            ca.Intervention([ca.TreatPeople()], interval=17, rounds=3),
            ca.Intervention(_VACCINE_AND_DRUG, interval=9, rounds=6),
        ],
        [surveys([52], carcasses={"test": "pig_necropsy"}, pigs=_ANTIBODIES)],
        {
            "Pigs with live cysts": ("0.1%", prevalence("carcasses")),
            "Pig antibodies": ("28%", prevalence("pigs")),
        },
        never_people=0.1,
    ),
    "Ramiandrasoa et al. 2020, Madagascar": Study(
        {},
        [
            ca.Intervention(
                [ca.TreatPeople(participation=0.81, efficacy=0.995)], interval=52, rounds=3
            )
        ],
        [surveys([122, 174], people=_PEOPLE)],
        {
            "Taeniasis 4 months after": ("Lower", of_usual(122)),
            "Taeniasis 16 months after": ("Back at baseline", of_usual(174)),
        },
    ),
    "Nsadha et al. 2021, Uganda": _necropsy_trial("18/111", 6, "0/55", "3/56 (5.4%)"),
    "Poudel et al. 2019, Nepal": _necropsy_trial("32/110", 4, "0%", "16.7%"),
    "O'Neal et al. 2012, Peru": Study(
        {"pigs": _ANTIBODIES | {"share": "256/548"}},
        [
            ca.Intervention(
                [ca.InspectTongues(**_PIGS), ca.Survey("taeniasis", name="near")], target="rings"
            )
        ],
        [surveys([1], people=_PEOPLE)],
        {
            "Taeniasis within 100 m of a tongue-positive pig": ("4/79 (5.1%)", prevalence("near")),
            "Taeniasis further away": (
                "2/323 (0.6%)",
                lambda pooled: percent(
                    share(pooled("treated", "people") - pooled("treated", "near"))
                ),
            ),
        },
        households=460,
    ),
}


def forecast(study: Study, biology: str) -> Pooled:
    village = replace(
        ca.generate_village(study.households, neighbours=TRIAL_NEIGHBOURS),
        observed=check_observed(study.baseline),
        parameters=study.village,
    )
    fit = fitted(village, biology) if study.baseline else None
    scenarios = [
        ca.Scenario("none", study.surveys),
        ca.Scenario("treated", [*study.surveys, *study.programme], never_people=study.never_people),
    ]
    weeks = max(one.weeks[-1] for one in study.surveys)
    options = {"runs": RUNS, "weeks": weeks, "biology": biology, "outcomes": ["taeniasis"]}
    found = ca.simulate(village, scenarios, calibration=fit, **options).surveys()

    def pooled(scenario: str, name: str, during: Sequence[int] = range(999)) -> np.ndarray:
        rows = (
            (found["scenario"] == scenario) & (found["name"] == name) & found["week"].isin(during)
        )
        return found.loc[rows, ["tested", "positive"]].sum().to_numpy()

    return pooled


def table() -> Iterator[str]:
    rows = []
    for title, study in STUDIES.items():
        forecasts = [forecast(study, biology) for biology in BIOLOGIES]
        for place, (outcome, (observed, figure)) in enumerate(study.outcomes.items()):
            rows.append(["" if place else title, outcome, observed, *map(figure, forecasts)])
    yield f"Each forecast is pooled over {RUNS:,} runs."
    columns = ["Study", "Outcome", "Observed", "Paper biology", "Field biology"]
    yield markdown(pd.DataFrame(rows, columns=columns))
