"""The command line: parse, call `labdb.lab`, show."""
