"""The pages of runs and sweeps in a village."""
