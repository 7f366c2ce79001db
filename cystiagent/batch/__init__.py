"""Many runs: cut into chunks, spread over threads or a cluster, and kept safe on disk."""

from cystiagent.batch.batch import Batch, Running
from cystiagent.batch.workers import Arrays, Work

__all__ = ["Arrays", "Batch", "Running", "Work"]
