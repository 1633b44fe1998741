"""Creating a database, and bringing an older one up to date. Only Alembic changes the schema."""

from sqlalchemy import Connection, inspect

from labdb.errors import LabError
from labdb.resources import shipped
from labdb.store.connection import Database
from labdb.store.tables import HEAD

# Not Alembic's default name, so that another program's database is never taken for ours.
VERSION_TABLE = "labdb_version"


def ensure_current(database: Database, *, create: bool = False) -> bool:
    """Refuse a foreign or newer database untouched, and upgrade an older one. True if it was new."""
    with database.read() as connection:
        found = _revision(database, connection)
    if found == HEAD:
        return False
    if found is None and not create:
        raise LabError(f"{database.name} is not a labdb database: it is empty. Run labdb init.")
    if found is not None and not (found.isdigit() and found < HEAD):
        raise LabError(f"{database.name} was written by a newer labdb. Upgrade labdb; the data is untouched.")
    _upgrade(database)
    return found is None


def _revision(database: Database, connection: Connection) -> str | None:
    names = inspect(connection).get_table_names()
    if VERSION_TABLE in names:
        revision: str | None = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
        return revision
    if names:
        raise LabError(f"{database.name} is not a labdb database. Check the path given by --db or LABDB_DB.")
    return None


def _upgrade(database: Database) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    with database.write() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
