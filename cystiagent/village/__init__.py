"""Villages: reading a census, checking it, and making synthetic ones."""

from cystiagent.village.load import bundled_villages, load_village
from cystiagent.village.synthetic import generate_village
from cystiagent.village.village import Village

__all__ = ["Village", "bundled_villages", "generate_village", "load_village"]
