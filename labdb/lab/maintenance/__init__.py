"""Use cases that keep a lab running: backups, upgrades, integrity checks, accounts."""
