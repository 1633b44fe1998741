"""Stability from the counts alone, for series that have no mechanistic model. Pure."""
