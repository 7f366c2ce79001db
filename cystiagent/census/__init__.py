"""From a sheet to a village: reading a census and checking it, or making a synthetic one."""

from cystiagent.census.load import bundled_villages, load_village
from cystiagent.census.synthetic import generate_village

__all__ = ["bundled_villages", "generate_village", "load_village"]
