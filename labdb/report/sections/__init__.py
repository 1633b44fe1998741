"""The parts of the report, each made from results."""
