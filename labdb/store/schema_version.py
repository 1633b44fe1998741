"""Which revision of the schema a database has, and running Alembic on it."""

from sqlalchemy import Connection, inspect

from labdb.errors import LabError
from labdb.resources import shipped
from labdb.store import tables
from labdb.store.connection import Database, stored_revision


def revision_of(database: Database, connection: Connection) -> str | None:
    """None for an empty database. Refuses another program's, and a newer labdb's."""
    names = inspect(connection).get_table_names()
    if not names:
        return None
    found = stored_revision(connection) if tables.VERSION_TABLE in names else None
    if found is None:
        raise LabError(f"{database.name} is not a labdb database: it holds other tables. Check the name.")
    if not (found.isdigit() and int(found) <= int(tables.HEAD)):
        raise LabError(f"{database.name} was written by a newer labdb. Upgrade labdb; the data is untouched.")
    return found


def build(connection: Connection, revision: str) -> None:
    """Run the migrations up to a revision and put the triggers back, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    from labdb.store.triggers import install_guards

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    command.upgrade(config, revision)
    install_guards(connection)


def row_counts(connection: Connection) -> dict[str, int]:
    quoted = connection.dialect.identifier_preparer.quote
    return {
        name: connection.exec_driver_sql(f"SELECT count(*) FROM {quoted(name)}").scalar_one()
        for name in inspect(connection).get_table_names()
        if name != tables.VERSION_TABLE
    }


def broken_links(connection: Connection) -> list[str]:
    """The tables with rows that point to nothing. It goes by the schema found, and trusts no setting."""
    schema, broken = inspect(connection), set()
    quoted = connection.dialect.identifier_preparer.quote
    for (_, name), keys in schema.get_multi_foreign_keys().items():
        for key in keys:
            own, theirs = quoted(key["constrained_columns"][0]), quoted(key["referred_columns"][0])
            parent = (
                f"SELECT 1 FROM {quoted(key['referred_table'])} AS parent WHERE parent.{theirs} = child.{own}"
            )
            orphans = (
                f"SELECT 1 FROM {quoted(name)} AS child WHERE {own} IS NOT NULL AND NOT EXISTS ({parent})"
            )
            if connection.exec_driver_sql(f"{orphans} LIMIT 1").first():
                broken.add(name)
    return sorted(broken)
