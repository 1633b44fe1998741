"""Fits, their seals, and what people decided about flags."""

from sqlalchemy import (
    Column,
    Index,
    Integer,
    Text,
)

from labdb.store.tables.columns import link, required, signed, table

# `sets` is small and read at every census; `result` and `data` are read only when asked for.
fits = table(
    "fits",
    link("experiment_id", "experiments"),
    *required(Text, "model", "labdb_version"),
    Column("stage", Text),
    *signed(),
    *required(Text, "sets", "options", "result", "data"),
    Index(None, "experiment_id"),
    append_only=True,
)

# `seen` holds each culture's last day on record when the fit was sealed.
seals = table(
    "seals",
    link("experiment_id", "experiments"),
    link("fit_id", "fits"),
    *required(Text, "seen", "reason"),
    *signed(),
    Index(None, "experiment_id"),
    append_only=True,
)

# Flags are worked out from the record; what is stored is what people decided about them.
flag_decisions = table(
    "flag_decisions",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures", nullable=True),
    *required(Integer, "day"),
    *required(Text, "kind", "fingerprint", "level", "message", "decision", "reason"),
    *signed(),
    Index(None, "experiment_id", "day"),
    append_only=True,
)
