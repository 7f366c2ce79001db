"""The kinds of result. Their classes and pages are named and not imported, since one command needs
one kind, and both belong to the layers above."""

from enum import Enum, auto
from typing import NamedTuple

from cystiagent.storage import settings


class Basis(Enum):
    """What a result rests on. It decides which known biases its report must state."""

    VILLAGE_MODEL = auto()
    LINKED_VILLAGES = auto()
    AGGREGATE_MODEL = auto()
    CENSUS = auto()


class Kind(NamedTuple):
    study: str  # its public class
    settings: type[settings.Settings]
    basis: Basis
    page: str  # the function in report/pages that gives it
    table: str  # the method whose table `to_xarray` reshapes,
    dimensions: str  # along these columns
    translated: bool = True  # whether its report is


# fmt: off
KINDS = {
    "village": Kind(
        "VillageCheck", settings.VillageCheckSettings, Basis.CENSUS,
        "village_check:village_page", "households", "id"),
    "calibration": Kind(
        "Calibration", settings.CalibrationSettings, Basis.VILLAGE_MODEL,
        "calibration.page:calibration_page", "posterior", "draw"),
    "run": Kind(
        "Results", settings.RunSettings, Basis.VILLAGE_MODEL,
        "run.page:run_page", "to_frame", "scenario run week"),
    "sweep": Kind(
        "Sweep", settings.SweepSettings, Basis.VILLAGE_MODEL,
        "run.sweep:sweep_page", "to_frame", "scenario run"),
    "plan": Kind(
        "Plan", settings.PlanSettings, Basis.VILLAGE_MODEL,
        "plan.page:plan_page", "strategies", "strategy"),
    "district": Kind(
        "DistrictCheck", settings.DistrictCheckSettings, Basis.CENSUS,
        "district.check:district_page", "to_frame", "village"),
    "district-calibration": Kind(
        "DistrictCalibration", settings.DistrictCalibrationSettings, Basis.LINKED_VILLAGES,
        "district.calibration:calibration_page", "posterior", "draw"),
    "district-run": Kind(
        "DistrictResults", settings.DistrictRunSettings, Basis.LINKED_VILLAGES,
        "district.run:run_page", "weekly", "scenario village week"),
    "district-sweep": Kind(
        "DistrictSweep", settings.DistrictSweepSettings, Basis.LINKED_VILLAGES,
        "run.sweep:sweep_page", "to_frame", "scenario run"),
    "district-plan": Kind(
        "DistrictPlan", settings.DistrictPlanSettings, Basis.LINKED_VILLAGES,
        "district.plan:plan_page", "weekly", "scenario village week"),
    "sensitivity": Kind(
        "Sensitivity", settings.SensitivitySettings, Basis.VILLAGE_MODEL,
        "sensitivity:sensitivity_page", "indices", "parameter index", translated=False),
    "netlogo": Kind(
        "NetlogoComparison", settings.NetlogoSettings, Basis.VILLAGE_MODEL,
        "netlogo:comparison_page", "bands", "setting source step", translated=False),
    "models": Kind(
        "ModelComparison", settings.ModelComparisonSettings, Basis.VILLAGE_MODEL,
        "aggregate.model_comparison:models_page", "weekly", "model scenario week",
        translated=False),
    "burden": Kind(
        "Burden", settings.BurdenSettings, Basis.AGGREGATE_MODEL,
        "aggregate.burden:burden_page", "strata", "quantity ages sex", translated=False),
    "epicyst": Kind(
        "Epicyst", settings.EpicystSettings, Basis.AGGREGATE_MODEL,
        "aggregate.epicyst:epicyst_page", "monthly", "scenario month", translated=False),
    "mean-burden": Kind(
        "MeanBurden", settings.BurdensByAgeSettings, Basis.AGGREGATE_MODEL,
        "aggregate.mean_burden:mean_burden_page", "to_frame", "scenario age", translated=False),
    "vaccination": Kind(
        "Vaccination", settings.BurdensByAgeSettings, Basis.AGGREGATE_MODEL,
        "aggregate.vaccination:vaccination_page", "to_frame", "scenario age", translated=False),
}
# fmt: on
