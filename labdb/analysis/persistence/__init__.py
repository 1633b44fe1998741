"""A population in the long run: its risk of dying out, and the distribution that its numbers settle to."""
