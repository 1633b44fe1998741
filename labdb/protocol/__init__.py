"""The plan: the protocol file, its rules, and the engine that turns counts into an instruction. Pure."""
