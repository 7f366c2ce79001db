"""Simulating scenarios: many runs at once, or one week by week."""
