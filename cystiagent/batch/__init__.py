"""Many runs: cut into chunks, spread over threads or a cluster, and kept safe on disk."""

from cystiagent.batch.batch import SUMMED, Batch, Running
from cystiagent.batch.progress import Progress
from cystiagent.batch.workers import Arrays, RowWise, Work

__all__ = ["SUMMED", "Arrays", "Batch", "Progress", "RowWise", "Running", "Work"]
