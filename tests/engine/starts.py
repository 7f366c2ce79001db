"""Villages whose infections are known from the start."""

from dataclasses import replace

import cystiagent as ca
from cystiagent.model.observed import check_observed

NO_OUTSIDE_SOURCE = {"travel_incidence": 0, "pig_import_rate": 0}


def starting_with(village="example", **prevalences):
    start = {"taeniasis": 0, "pig_light": 0, "pig_heavy": 0} | prevalences
    return replace(ca.load_village(village), observed=check_observed(start))
