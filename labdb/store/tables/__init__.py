"""The tables. Only the migrations create or change them; a test holds the two together.

Counts are JSON objects by stage, so that a new species needs no new column. Times are ISO 8601 in UTC;
dates are the lab's local dates.
"""

from labdb.store.tables import accounts, analysis, attachments, bench, censuses, experiments, imports
from labdb.store.tables.columns import metadata

# Importing a module enters its tables in `metadata`.
__all__ = ["accounts", "analysis", "attachments", "bench", "censuses", "experiments", "imports", "metadata"]

# The newest migration. Knowing it here spares every command the import of Alembic.
HEAD = "0002"
# Not Alembic's default name, so that another program's database is never taken for ours.
VERSION_TABLE = "labdb_version"

APPEND_ONLY = tuple(table for table in metadata.tables.values() if table.info["append_only"])
