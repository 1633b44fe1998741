"""Who may use the server."""

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Text,
    UniqueConstraint,
)

from labdb.store.tables.columns import link, required, signed, table

accounts = table(
    "accounts",
    *required(Text, "name", "role", "password_hash"),
    *required(Boolean, "active"),
    *signed(),
    UniqueConstraint("name"),
    CheckConstraint("role IN ('viewer', 'technician', 'scientist', 'admin')", name="role"),
)

# Logins, tokens for scripts, and keys to the calendar. Only a hash of the secret is kept.
credentials = table(
    "credentials",
    link("account_id", "accounts"),
    *required(Text, "kind", "label", "secret_hash"),
    Column("expires_at", Text),
    *signed(),
    UniqueConstraint("secret_hash"),
)
