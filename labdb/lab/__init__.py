"""Use cases, one transaction each. The public ones are listed in `labdb/__init__.pyi`."""
