"""The plan carried out: cultures, censuses and their life cycle, the agenda, the audit, simulation. Pure."""
