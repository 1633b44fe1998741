"""Looking for damage in the database itself, and for rows changed behind labdb's back."""

from collections.abc import Iterator

from sqlalchemy import Connection, inspect, select

from labdb.advice import Message, WayOut
from labdb.experiment.audit import Damage
from labdb.store.census_rows import is_as_stored
from labdb.store.schema_version import broken_links
from labdb.store.tables import metadata
from labdb.store.tables.censuses import open_censuses, revisions
from labdb.store.tables.experiments import cultures
from labdb.store.transaction import ExperimentTransaction
from labdb.store.triggers import unguarded


def structure(connection: Connection) -> Iterator[Damage]:
    """The pages and indexes of a SQLite file; and on both databases the tables, keys and triggers."""
    if connection.dialect.name == "sqlite":
        verdict = connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars().all()
        if verdict != ["ok"]:
            yield from (
                Damage("integrity", f"The file is damaged: {' '.join(line.split())}.") for line in verdict
            )
            return
    absent = [f"table {name}" for name in metadata.tables.keys() - inspect(connection).get_table_names()]
    if missing := sorted(absent or _defined() - _present(connection)):
        yield from (Damage("integrity", f"The {part} is missing.") for part in missing)
        return
    for table in broken_links(connection):
        yield Damage("keys", f"Rows of {table} point to something that is no longer there.")
    for table in unguarded(connection):
        way_out = WayOut("An upgrade puts its triggers back", "upgrade_lab")
        yield Damage("triggers", Message(f"Nothing stops changes to {table}.", way_out))


def _defined() -> set[str]:
    parts = set()
    for name, table in metadata.tables.items():
        parts |= {f"column {name}.{column.name}" for column in table.columns}
        parts |= {f"constraint {constraint.name}" for constraint in table.constraints}
        parts |= {f"index {index.name}" for index in table.indexes}
    return parts


def _present(connection: Connection) -> set[str]:
    schema, parts = inspect(connection), set()
    for name in schema.get_table_names():
        constraints = (
            schema.get_pk_constraint(name),
            *schema.get_foreign_keys(name),
            *schema.get_unique_constraints(name),
            *schema.get_check_constraints(name),
        )
        parts |= {f"column {name}.{column['name']}" for column in schema.get_columns(name)}
        parts |= {f"constraint {constraint['name']}" for constraint in constraints}
        parts |= {f"index {index['name']}" for index in schema.get_indexes(name)}
    return parts


def altered(transaction: ExperimentTransaction) -> Iterator[Damage]:
    """The revisions that no longer match their checksums."""
    result = transaction.connection.execute(
        select(revisions).where(revisions.c.experiment_id == transaction.id)
    )
    names = list(result.keys())
    for row in (dict(zip(names, values, strict=True)) for values in result):
        if not is_as_stored(row):
            message = f"Revision {row['revision']} was changed after it was stored."
            culture = transaction.culture_names.get(row["culture_id"])
            yield Damage("checksum", message, transaction.experiment.name, culture, row["day"])


def listed_open(transaction: ExperimentTransaction) -> set[tuple[str, int]]:
    """The places that the store has down as not yet confirmed."""
    query = select(cultures.c.name, open_censuses.c.day).join_from(open_censuses, cultures)
    return {
        (name, day)
        for name, day in transaction.connection.execute(
            query.where(cultures.c.experiment_id == transaction.id)
        )
    }
