"""The files that were imported."""

from sqlalchemy import Column, Index, Text

from labdb.store.tables.columns import link, required, signed, table

imports = table(
    "imports",
    link("experiment_id", "experiments"),
    *required(Text, "file_name", "sha256", "summary"),
    *signed(),
    # How the file was read, as JSON.
    Column("plan", Text),
    Index(None, "experiment_id"),
    append_only=True,
)
