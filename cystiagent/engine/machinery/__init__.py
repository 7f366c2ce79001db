"""Calendars, the grid and random numbers. Nothing here knows the biology."""
