"""Interventions: what a field team does."""
