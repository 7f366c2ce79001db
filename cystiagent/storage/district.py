"""A district in a results file: its villages as the record's, and the rest as a setting."""

from typing import Any

import numpy as np

from cystiagent.model.district import District
from cystiagent.storage.hdf5 import Record


def district_settings(district: District) -> dict[str, Any]:
    """What to add to the settings of a record whose villages are the district's."""
    centres = None if district.centres is None else district.centres.tolist()
    return {"district": {"name": district.name, "centres": centres, "notes": list(district.notes)}}


def district_of(record: Record) -> District:
    stored = record.settings["district"]
    centres = None if stored["centres"] is None else np.array(stored["centres"], dtype=float)
    return District(stored["name"], tuple(record.villages), centres, tuple(stored["notes"]))
