"""What the table definitions are built from."""

from typing import Any

from sqlalchemy import (
    Column,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
)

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


def table(name: str, *parts: Any, append_only: bool = False) -> Table:
    """A table with an `id`. Triggers refuse to update or delete the rows of one that is `append_only`."""
    key = Column("id", Integer, primary_key=True)
    return Table(name, metadata, key, *parts, info={"append_only": append_only})


def link(name: str, parent: str, *, nullable: bool = False) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{parent}.id"), nullable=nullable)


def required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def signed() -> list[Column[Any]]:
    return required(Text, "made_by", "made_at")
