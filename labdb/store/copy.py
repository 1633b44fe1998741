"""Copying a lab row by row, between any two databases."""

from collections.abc import Iterator, Sequence
from hashlib import blake2b
from typing import Any

from sqlalchemy import Connection, LargeBinary, MetaData, Row, Table, func, select

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.store.connection import Database
from labdb.store.schema_version import broken_links, build, revision_of, row_counts
from labdb.store.tables import VERSION_TABLE
from labdb.words import listing

_BATCH = 5_000
_BATCH_OF_FILES = 20


def copy_rows(source: Database, target: Database) -> dict[str, int]:
    """Fill an empty database from one view of another, and read it all back before committing.

    The copy has the source's revision of the schema. Returns the rows of each table.
    """
    with target.write(migrating=True) as into:
        found = revision_of(target, into)
        if any(row_counts(into).values()):
            raise Conflict(f"{target.name} holds a lab already, and is left as it is. Give a new database.")
        with source.read() as out:
            revision = lab_revision(source, out)
            if found and found > revision:
                raise Conflict(f"{target.name} is laid out for a later labdb. Give a new database.")
            if broken := broken_links(out):
                raise LabError(
                    f"{source.name} has rows in {listing(broken)} that point to nothing.",
                    WayOut("Check it", "check_lab"),
                )
            # An error inside both transactions would be put down to the source.
            with target.plain_errors():
                build(into, revision)
                schema = MetaData()
                schema.reflect(into, only=lambda name, _: name != VERSION_TABLE)
                sent = {table: _send(source, out, into, table) for table in schema.sorted_tables}
        for table, digest in sent.items():
            if digest != _digest(_batches(target, into, table)):
                raise LabError(f"The copy differs from {source.name} in {table.name}, and was not kept.")
        return row_counts(into)


def lab_revision(database: Database, connection: Connection) -> str:
    revision = revision_of(database, connection)
    if revision is None:
        raise LabError(f"{database.name} is not a labdb database: it is empty. Check the name.")
    return revision


def _send(source: Database, out: Connection, into: Connection, table: Table) -> bytes:
    def stored() -> Iterator[Sequence[Row[Any]]]:
        for rows in _batches(source, out, table):
            into.execute(table.insert(), [row._asdict() for row in rows])
            yield rows

    digest = _digest(stored())
    if into.dialect.name == "postgresql":
        # Rows keep their ids, so new ones must be numbered from there on.
        sequence = func.pg_get_serial_sequence(table.name, "id")
        into.execute(select(func.setval(sequence, func.coalesce(func.max(table.c.id), 0) + 1, False)))
    return digest


def _batches(database: Database, connection: Connection, table: Table) -> Iterator[Sequence[Row[Any]]]:
    holds_files = any(isinstance(column.type, LargeBinary) for column in table.columns)
    query = page = select(table).order_by(table.c.id).limit(_BATCH_OF_FILES if holds_files else _BATCH)
    while True:
        with database.plain_errors():
            rows = connection.execute(page).all()
        if not rows:
            return
        yield rows
        page = query.where(table.c.id > rows[-1].id)


def _digest(batches: Iterator[Sequence[Row[Any]]]) -> bytes:
    digest = blake2b()
    for rows in batches:
        # SQLite does not keep the sign of a zero.
        plain = [[value + 0.0 if type(value) is float else value for value in row] for row in rows]
        digest.update(repr(plain).encode())
    return digest.digest()
