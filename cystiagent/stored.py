"""Opening stored results of any kind, and drawing their report."""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from cystiagent.errors import InputError
from cystiagent.store.files import Folder
from cystiagent.store.hdf5 import read_record, results_file
from cystiagent.store.study import Study

# Each kind's class and page. They are named and not imported, since one command needs one kind.
KINDS = {
    "run": ("run.results:Results", "report.run:run_page"),
    "calibration": ("calibrating.calibration:Calibration", "report.calibration:calibration_page"),
    "sensitivity": ("sensitivities.analysis:Sensitivity", "report.sensitivity:sensitivity_page"),
    "netlogo": ("netlogo.comparison:NetlogoComparison", "report.netlogo:comparison_page"),
    "burden": ("disease_burden.analysis:Burden", "report.burden:burden_page"),
    "plan": ("planning.result:Plan", "report.plan:plan_page"),
    "epicyst": ("aggregate.epicyst.study:Epicyst", "report.epicyst:epicyst_page"),
    "models": ("crossmodel:ModelComparison", "report.crossmodel:crossmodel_page"),
    "mean-burden": (
        "aggregate.mean_burden.studies:MeanBurden",
        "report.mean_burden:mean_burden_page",
    ),
    "vaccination": (
        "aggregate.mean_burden.studies:Vaccination",
        "report.vaccination:vaccination_page",
    ),
    "village": ("inspection:VillageCheck", "report.village:village_page"),
}


def load_results(source: Folder) -> Any:
    """The results that a command or `save` wrote, from their folder or their results.h5."""
    record = read_record(source)
    if record.kind not in KINDS:
        raise InputError(
            f"{source} holds {record.kind!r} results. Upgrade cystiagent to read them."
        )
    study = resolve_name(f"cystiagent.{KINDS[record.kind][0]}")
    return study._stored(record, results_file(source))


def write_report(results: Study, folder: Folder, *, figures: str | None = None) -> Path:
    """Write report.html into the folder. With `figures` "png" or "svg", save each figure too."""
    from cystiagent.report.html import write_page

    page = resolve_name(f"cystiagent.{KINDS[results.kind][1]}")(results)
    return write_page(page, Path(folder).expanduser(), figures)
