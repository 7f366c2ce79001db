"""Fitting a village under the field biology: two factors, and its state when surveyed."""
