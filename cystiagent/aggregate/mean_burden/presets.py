"""The schedules of José et al. (2018) and of Sánchez-Torres et al. (2019)."""

from cystiagent.aggregate.mean_burden.reading import in_years
from cystiagent.aggregate.mean_burden.schedule import Dose, Drug, Schedule


def _treat_pigs(*windows: tuple[float, float]) -> Schedule:
    return Schedule(tuple(Drug("pig_cysts", start, end, 0.99, 0.99) for start, end in windows))


def _drugs(targets: list[str], start: float, end: float | None) -> tuple[Drug, ...]:
    return tuple(Drug(target, start, end, 0.9, 0.9) for target in targets)


def _pig_doses(*ages: float, coverage: float, efficacy: float) -> tuple[Dose, ...]:
    return tuple(Dose("pigs", age, coverage, efficacy) for age in ages)


DRUG_PRESETS = {
    "fig5a": _treat_pigs((0.1, 0.2), (0.3, 0.4), (0.6, 0.7)),
    "fig5b": _treat_pigs((0.1, 0.2), (0.3, 0.4), (0.6, 0.7), (0.9, 1.0)),
    # The paper gives ten years of treatment, but no starting age.
    "fig6": Schedule(_drugs(["worms"], 10, 20)),
    # Its Equation 7c lets the drug against worms kill human cysts too.
    "fig6-as-printed": Schedule(_drugs(["worms", "human_cysts"], 10, 20)),
}

VACCINE_PRESETS = {
    "A": Schedule(doses=_pig_doses(in_years(0, 14), in_years(11, 25), coverage=1, efficacy=1)),
    "B": Schedule(doses=_pig_doses(in_years(0, 14), coverage=0.82, efficacy=1)),
    "C": Schedule(
        _drugs(["worms", "pig_cysts"], in_years(12, 9), None),
        _pig_doses(in_years(0, 7), in_years(12, 9), coverage=0.82, efficacy=1),
    ),
    "D": Schedule(doses=_pig_doses(0, in_years(1), in_years(12, 24), coverage=0.82, efficacy=0.82)),
    "E": Schedule(
        _drugs(["worms"], in_years(14), in_years(16)),
        _pig_doses(0, in_years(1), in_years(14, 24), coverage=0.6, efficacy=0.82),
    ),
}
TABLE_1 = ("A", "C", "D", "E")  # B is the paper's Figure 2
