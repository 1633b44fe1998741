"""Protocol files, rules, the engine, design and simulation. Pure."""
