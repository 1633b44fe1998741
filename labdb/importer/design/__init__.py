"""The experiment that a file implies, and the days on which its censuses fall."""
