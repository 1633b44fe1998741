"""From a file's bytes to censuses. No SQL."""
