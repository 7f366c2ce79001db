"""A district in a results file: its villages as the record's, and the rest as a setting."""

from collections.abc import Sequence

import numpy as np

from cystiagent.model.district import District
from cystiagent.model.village import Village
from cystiagent.storage.settings import DistrictDetails


def district_details(district: District) -> DistrictDetails:
    centres = None if district.centres is None else district.centres.tolist()
    return DistrictDetails(district.name, centres, list(district.notes))


def district_from(details: DistrictDetails, villages: Sequence[Village]) -> District:
    centres = None if details.centres is None else np.array(details.centres, dtype=float)
    return District(details.name, tuple(villages), centres, tuple(details.notes))
