"""Opening stored results of any kind."""

from pkgutil import resolve_name
from typing import Any

from cystiagent.errors import InputError
from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import blamed_on_damage, read_record, results_file

# Each kind's public class. They are named and not imported, since one command needs one kind.
KINDS = {
    "run": "Results",
    "sweep": "Sweep",
    "calibration": "Calibration",
    "sensitivity": "Sensitivity",
    "netlogo": "NetlogoComparison",
    "burden": "Burden",
    "plan": "Plan",
    "epicyst": "Epicyst",
    "models": "ModelComparison",
    "mean-burden": "MeanBurden",
    "vaccination": "Vaccination",
    "village": "VillageCheck",
    "district": "DistrictCheck",
    "district-calibration": "DistrictCalibration",
    "district-run": "DistrictResults",
    "district-plan": "DistrictPlan",
}


def load_results(source: Folder) -> Any:
    """The results that a command or `save` wrote, from their folder or their results.h5."""
    record = read_record(source)
    if record.kind not in KINDS:
        raise InputError(
            f"{source} holds {record.kind!r} results. Upgrade cystiagent to read them."
        )
    study = resolve_name(f"cystiagent:{KINDS[record.kind]}")
    with blamed_on_damage(results_file(source)):
        return study._stored(record, results_file(source))
