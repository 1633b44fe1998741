"""Fitting a model to transitions: estimates, intervals, checks and comparisons."""
