"""Many runs: cut into chunks and spread over workers."""

from cystiagent.batch.batch import Arrays, Batch, Work, chunk_size

__all__ = ["Arrays", "Batch", "Work", "chunk_size"]
