"""Villages: reading a census, checking it, and making synthetic ones."""

from cystiagent.village.village import Village

__all__ = ["Village"]
