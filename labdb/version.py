"""The version of labdb, stored with every fit and printed in every report."""

__version__ = "0.2.0"
