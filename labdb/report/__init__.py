"""Figures, reports, sheets and labels."""
