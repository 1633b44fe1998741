"""Equilibria, cycles, exponents and scans of a population map. Pure."""
