"""The tables. Only the migrations create or change them; a test holds the two together.

Counts are JSON objects by stage, so that a new species needs no new column. Times are ISO 8601 in UTC;
dates are the lab's local dates.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

# The newest migration. Knowing it here spares every command the import of Alembic.
HEAD = "0001"
# Not Alembic's default name, so that another program's database is never taken for ours.
VERSION_TABLE = "labdb_version"

# Alembic's batch mode drops constraints that have no name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _table(name: str, *parts: Any) -> Table:
    return Table(name, metadata, Column("id", Integer, primary_key=True), *parts)


def _link(name: str, table: str, *, nullable: bool = False) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{table}.id"), nullable=nullable)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _signed() -> list[Column[Any]]:
    return _required(Text, "made_by", "made_at")


experiments = _table(
    "experiments",
    *_required(Text, "name"),
    Column("start", Date),
    *_required(BigInteger, "seed"),
    *_required(Boolean, "simulated", "closed"),
    # Changes whenever the design does, so that a copy in memory can be trusted.
    *_required(Text, "edition"),
    *_signed(),
    UniqueConstraint("name"),
)

protocol_versions = _table(
    "protocol_versions",
    _link("experiment_id", "experiments"),
    *_required(Integer, "version", "from_day"),
    *_required(Text, "text", "reason"),
    *_signed(),
    UniqueConstraint("experiment_id", "version"),
)

cultures = _table(
    "cultures",
    _link("experiment_id", "experiments"),
    *_required(Text, "name", "treatment", "status"),
    *_required(Integer, "replicate", "day_offset"),
    *_required(Boolean, "withheld"),
    Column("ring", Text),
    Column("until_day", Integer),
    UniqueConstraint("experiment_id", "name"),
    CheckConstraint("status IN ('active', 'lost', 'contaminated', 'ended')", name="status"),
)

# Every revision of every census, each whole. The highest revision of a culture and day is current.
revisions = _table(
    "revisions",
    _link("experiment_id", "experiments"),
    _link("culture_id", "cultures"),
    *_required(Integer, "day", "revision", "number", "protocol_version"),
    *_required(Text, "status", "action", "counted", "imposed", "returned", "rates"),
    Column("adjustment", Text),
    Column("instruction", Text),
    Column("medium_g", Double),
    Column("date", Date),
    *_required(Text, "counted_by", "note", "reason"),
    *_signed(),
    # The sender's own key for the request, by which a resent one is known.
    Column("request", Text),
    *_required(Text, "checksum"),
    UniqueConstraint("culture_id", "day", "revision"),
    Index(None, "experiment_id", "day"),
    CheckConstraint("status IN ('waiting', 'pending', 'done', 'missed', 'void')", name="status"),
    CheckConstraint("day >= 0 AND revision >= 1", name="place"),
)

# The censuses now waiting or pending. Derived from `revisions`, so that finding them needs no scan.
open_censuses = _table(
    "open_censuses",
    _link("culture_id", "cultures"),
    *_required(Integer, "day"),
    UniqueConstraint("culture_id", "day"),
)

# All that happens to an experiment besides its censuses.
trail = _table(
    "trail",
    _link("experiment_id", "experiments"),
    _link("culture_id", "cultures", nullable=True),
    Column("day", Integer),
    *_required(Text, "action", "detail", "reason"),
    *_signed(),
    Index(None, "experiment_id"),
)

# `sets` is small and read at every census; `result` and `data` are read only when asked for.
fits = _table(
    "fits",
    _link("experiment_id", "experiments"),
    *_required(Text, "model", "labdb_version"),
    Column("stage", Text),
    *_signed(),
    *_required(Text, "sets", "options", "result", "data"),
    Index(None, "experiment_id"),
)

# Flags are worked out from the record; what is stored is what people decided about them.
flag_decisions = _table(
    "flag_decisions",
    _link("experiment_id", "experiments"),
    _link("culture_id", "cultures", nullable=True),
    *_required(Integer, "day"),
    *_required(Text, "kind", "fingerprint", "level", "message", "decision", "reason"),
    *_signed(),
    Index(None, "experiment_id", "day"),
)

# The lab's dated log. An event with no experiment concerns them all.
events = _table(
    "events",
    _link("experiment_id", "experiments", nullable=True),
    *_required(Date, "date"),
    *_required(Text, "kind", "note"),
    Column("value", Double),
    *_signed(),
    Index(None, "date"),
)

imports = _table(
    "imports",
    _link("experiment_id", "experiments"),
    *_required(Text, "file_name", "sha256", "summary"),
    *_signed(),
    Index(None, "experiment_id"),
)

accounts = _table(
    "accounts",
    *_required(Text, "name", "role", "password_hash"),
    *_required(Boolean, "active"),
    *_signed(),
    UniqueConstraint("name"),
    CheckConstraint("role IN ('viewer', 'technician', 'scientist')", name="role"),
)

# Logins and tokens for scripts. Only a hash of the secret is kept.
credentials = _table(
    "credentials",
    _link("account_id", "accounts"),
    *_required(Text, "kind", "label", "secret_hash"),
    Column("expires_at", Text),
    *_signed(),
    UniqueConstraint("secret_hash"),
)

# Triggers refuse to update or delete the rows of these.
APPEND_ONLY = (protocol_versions, revisions, trail, fits, flag_decisions, events, imports)
