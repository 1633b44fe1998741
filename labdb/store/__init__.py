"""Tables, connections, migrations and backups: the only SQL."""
