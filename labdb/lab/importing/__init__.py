"""Use cases that bring files in, and give the data back."""
