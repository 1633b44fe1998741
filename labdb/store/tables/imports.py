"""The files that were imported."""

from sqlalchemy import (
    Index,
    Text,
)

from labdb.store.tables.columns import link, required, signed, table

imports = table(
    "imports",
    link("experiment_id", "experiments"),
    *required(Text, "file_name", "sha256", "summary"),
    *signed(),
    Index(None, "experiment_id"),
    append_only=True,
)
