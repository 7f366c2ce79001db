"""Field data from northern Peru, collected by the Cysticercosis Working Group in Peru and published
with the CystiAgents repository (Pray, Pizzitutti and Bonnet). The files are not shipped here.
"""

import os
from dataclasses import replace
from pathlib import Path

import cystiagent as ca
from cystiagent.model.observed import check_observed
from cystiagent.model.parameters import in_group

# Taeniasis, pig cysticercosis, and then the five village characteristics.
_SURVEYED = {
    515: (0.0242, 0.33, 3.5, 0.47, 2.6, 0.367, 0.294),
    566: (0.0097, 0.15, 3.3, 0.341, 3.3, 0.402, 0.719),
    567: (0.0200, 0.16, 4.0, 0.477, 3.5, 0.377, 0.741),
}


class NoReferenceDataError(Exception):
    pass


def data_file(name: str) -> Path:
    folder = os.environ.get("CYSTIAGENT_REFERENCE_DATA")
    if not folder:
        raise NoReferenceDataError("Skipped: CYSTIAGENT_REFERENCE_DATA is not set.")
    return Path(folder, "data", name)


def surveyed_villages() -> list[ca.Village]:
    return [
        replace(
            ca.load_village(data_file("ttemp-households-2015.xls"), select={"villa": number}),
            name=str(number),
            observed=check_observed({"taeniasis": people, "pig_cysticercosis": pigs}),
            parameters=dict(zip(in_group("village"), characteristics, strict=True)),
        )
        for number, (people, pigs, *characteristics) in _SURVEYED.items()
    ]
