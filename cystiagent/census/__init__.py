"""From a sheet to a village: reading a census and checking it, or making a synthetic one."""

from cystiagent.census.district.load import load_district
from cystiagent.census.load import bundled_villages, load_village
from cystiagent.census.positions.synthetic import generate_village
from cystiagent.model.district import District

__all__ = ["District", "bundled_villages", "generate_village", "load_district", "load_village"]
