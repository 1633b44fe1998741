"""Use cases of a census day: entering, confirming and correcting counts, flags, the agenda, paper."""
