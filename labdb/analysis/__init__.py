"""Transitions, fits, intervals, checks and flags. Pure."""
