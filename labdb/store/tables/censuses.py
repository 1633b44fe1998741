"""Every revision of every census."""

from sqlalchemy import (
    CheckConstraint,
    Column,
    Date,
    Double,
    Index,
    Integer,
    Text,
    UniqueConstraint,
)

from labdb.store.tables.columns import link, required, signed, table

# Every revision of every census, each whole. The highest revision of a culture and day is current.
revisions = table(
    "revisions",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures"),
    *required(Integer, "day", "revision", "number", "protocol_version"),
    *required(Text, "status", "action", "counted", "imposed", "returned", "rates"),
    Column("adjustment", Text),
    Column("instruction", Text),
    Column("medium_g", Double),
    Column("date", Date),
    *required(Text, "counted_by", "note", "reason"),
    *signed(),
    # The sender's own key for the request, by which a resent one is known.
    Column("request", Text),
    *required(Text, "checksum"),
    # JSON for whatever most censuses lack: estimates, repeat counts, measurements and so on.
    Column("details", Text),
    UniqueConstraint("culture_id", "day", "revision"),
    Index(None, "experiment_id", "day"),
    CheckConstraint("status IN ('waiting', 'pending', 'done', 'missed', 'void')", name="status"),
    CheckConstraint("day >= 0 AND revision >= 1", name="place"),
    append_only=True,
)

# The censuses now waiting or pending. Derived from `revisions`, so that finding them needs no scan.
open_censuses = table(
    "open_censuses",
    link("culture_id", "cultures"),
    *required(Integer, "day"),
    UniqueConstraint("culture_id", "day"),
)

# What each request key was first sent with, as a digest, so that a reused key can be refused.
requests = table(
    "requests",
    link("experiment_id", "experiments"),
    *required(Text, "key", "digest"),
    UniqueConstraint("experiment_id", "key"),
)
