"""Fitting parameters to surveys, by approximate Bayesian computation."""
