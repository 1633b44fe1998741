"""Population maps, their noise, and the published parameter sets. Pure."""
