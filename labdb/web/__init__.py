"""The browser bench and the JSON API: parse, call `labdb.lab`, show."""
