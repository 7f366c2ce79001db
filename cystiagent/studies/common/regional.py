"""The regional fit: the field biology's values for northern Peru, which ship with the package."""

import functools

from cystiagent.messages import stored
from cystiagent.model.bundled import bundled_folder
from cystiagent.storage.hdf5 import FILE_NAME, Record, read_record
from cystiagent.storage.settings import CalibrationSettings

REGION = "northern-peru"
REGION_IN_WORDS = stored("region.peru", "{n} villages of northern Peru")


def regional_fit() -> Record[CalibrationSettings]:
    fit = bundled_calibration(REGION)
    assert fit is not None
    return fit


def is_regional(fit: Record[CalibrationSettings]) -> bool:
    return fit.settings.region is not None


@functools.cache
def bundled_calibration(name: str) -> Record[CalibrationSettings] | None:
    files = {
        path.parent.name: path for path in bundled_folder("calibration").glob(f"*/{FILE_NAME}")
    }
    return read_record(files[name]) if name in files else None
