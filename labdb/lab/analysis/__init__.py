"""Use cases of the scientist: fits, forecasts, dynamics, stability, simulation, the report."""
