"""Experiments, their protocols, cultures and trail, and the lab's log."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    Double,
    Index,
    Integer,
    Text,
    UniqueConstraint,
    false,
)

from labdb.store.tables.columns import link, required, signed, table

experiments = table(
    "experiments",
    *required(Text, "name"),
    Column("start", Date),
    *required(BigInteger, "seed"),
    *required(Boolean, "simulated", "closed"),
    # Changes whenever the design does, so that a copy in memory can be trusted.
    *required(Text, "edition"),
    *signed(),
    UniqueConstraint("name"),
)

protocol_versions = table(
    "protocol_versions",
    link("experiment_id", "experiments"),
    *required(Integer, "version", "from_day"),
    *required(Text, "text", "reason"),
    *signed(),
    UniqueConstraint("experiment_id", "version"),
    append_only=True,
)

cultures = table(
    "cultures",
    link("experiment_id", "experiments"),
    *required(Text, "name", "treatment", "status"),
    *required(Integer, "replicate", "day_offset"),
    *required(Boolean, "withheld"),
    Column("ring", Text),
    Column("until_day", Integer),
    Column("block", Text),
    Column("first_day", Integer, nullable=False, server_default="0"),
    Column("replaces", Text),
    Column("suspect_from", Integer),
    Column("landscape", Text),
    Column("patch", Integer),
    # The amendment that added it was taken back before it began. Its name is not used again.
    Column("withdrawn", Boolean, nullable=False, server_default=false()),
    UniqueConstraint("experiment_id", "name"),
    CheckConstraint("status IN ('active', 'lost', 'contaminated', 'ended')", name="status"),
)

shifts = table(
    "shifts",
    link("experiment_id", "experiments"),
    *required(Date, "from_date"),
    *required(Integer, "days"),
    Column("block", Text),
    *required(Text, "reason"),
    *signed(),
    append_only=True,
)

# Work between censuses that was ticked off. `day` is its elapsed day in the protocol.
chores_done = table(
    "chores_done",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures"),
    *required(Integer, "day"),
    *required(Text, "chore"),
    *required(Date, "date"),
    *required(Boolean, "skipped"),
    *signed(),
    Index(None, "experiment_id", "day"),
    append_only=True,
)

# All that happens to an experiment besides its censuses.
trail = table(
    "trail",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures", nullable=True),
    Column("day", Integer),
    *required(Text, "action", "detail", "reason"),
    *signed(),
    Index(None, "experiment_id"),
    append_only=True,
)

# The lab's dated log. An event with no experiment concerns them all.
events = table(
    "events",
    link("experiment_id", "experiments", nullable=True),
    *required(Date, "date"),
    *required(Text, "kind", "note"),
    Column("value", Double),
    *signed(),
    Index(None, "date"),
    append_only=True,
)
