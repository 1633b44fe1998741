"""Creating a database, and bringing an older one up to date: all in one transaction, after a backup."""

from pathlib import Path

from sqlalchemy import Connection

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.store import tables
from labdb.store.connection import Database
from labdb.store.schema_version import broken_links, build, revision_of, row_counts


def ensure_current(database: Database, *, create: bool = False) -> Path | None:
    """Refuse a foreign or newer database untouched, and upgrade an older one. Returns the backup made."""
    with database.read() as connection:
        found = revision_of(database, connection)
    if found is None and not create:
        raise LabError(
            f"{database.name} is not a labdb database: it is empty.", WayOut("Make it one", "init_lab")
        )
    kept = None if found == tables.HEAD else upgrade(database)
    database.revision = tables.HEAD
    return kept


def upgrade(database: Database, *, back_up: bool = True) -> Path | None:
    """On a database that is up to date, it only puts the triggers back."""
    kept = None
    with database.write(migrating=True) as connection:
        # Asked again under the lock: another program may have done the work meanwhile.
        found = revision_of(database, connection)
        if back_up and found not in (None, tables.HEAD):
            kept = _back_up(database)
        before, broken = row_counts(connection), broken_links(connection)
        build(connection, tables.HEAD)
        _check_nothing_lost(database, connection, before, broken)
    return kept


def _back_up(database: Database) -> Path:
    # Here, since every command opens the database and few upgrade it.
    from labdb.store.backup import back_up
    from labdb.store.backup_folder import BackupFolder

    try:
        target = BackupFolder.of(database).new(f"before-upgrade-{tables.HEAD}")
        back_up(database, target)
    except LabError as error:
        raise type(error)(
            f"{database.name} needs an upgrade, and a backup before it.", error.message
        ) from None
    return target


def _check_nothing_lost(
    database: Database, connection: Connection, before: dict[str, int], broken: list[str]
) -> None:
    after = row_counts(connection)
    harmed = [each.name for each in tables.APPEND_ONLY if after.get(each.name, 0) < before.get(each.name, 0)]
    harmed += [name for name in broken_links(connection) if name not in broken]
    if harmed:
        raise LabError(
            f"The upgrade of {database.name} would have harmed its table {harmed[0]}, and was undone. "
            "Go on with the labdb that you had, and report this."
        )
