"""Intervals and sensitivity indices, for any model."""
