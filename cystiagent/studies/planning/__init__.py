"""Searching many strategies for the few worth considering."""
