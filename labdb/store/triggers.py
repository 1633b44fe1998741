"""The triggers by which the database itself refuses to change or delete the record.

They are put back after every migration, since Alembic's batch mode drops them without a word.
"""

from sqlalchemy import Connection, inspect

from labdb.store.tables import APPEND_ONLY

REFUSAL = "labdb never changes or deletes its record; add a correction instead"

_FUNCTION_BODY = f"BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'restrict_violation'; END"
# Type 58 is BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement.
_AT_WORK = """
    SELECT tgname FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE pg_table_is_visible(tgrelid) AND tgenabled IN ('O', 'A') AND tgtype = 58 AND tgqual IS NULL
    AND prosrc = %(body)s
"""


def install_guards(connection: Connection) -> None:
    on_server = connection.dialect.name != "sqlite"
    if on_server:
        connection.exec_driver_sql(
            "CREATE OR REPLACE FUNCTION labdb_refuse() RETURNS trigger LANGUAGE plpgsql "
            f"AS $${_FUNCTION_BODY}$$"
        )
    for name, (table, statement) in _guards(connection).items():
        connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}{f' ON {table}' if on_server else ''}")
        connection.exec_driver_sql(statement)


def unguarded(connection: Connection) -> list[str]:
    """The tables with a trigger that is missing, switched off or changed."""
    guards = _guards(connection)
    if connection.dialect.name == "sqlite":
        found = set(
            connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars()
        )
        return sorted({table for table, statement in guards.values() if statement not in found})
    found = set(connection.exec_driver_sql(_AT_WORK, {"body": _FUNCTION_BODY}).scalars())
    return sorted(table for name, (table, _) in guards.items() if name not in found)


def _guards(connection: Connection) -> dict[str, tuple[str, str]]:
    """Each trigger's table and statement, by name. It goes by the schema found, which may be an older one."""
    schema, guards = inspect(connection), {}
    for table in (each.name for each in APPEND_ONLY if each.name in schema.get_table_names()):
        if connection.dialect.name == "sqlite":
            # INSERT OR REPLACE deletes the row in its way without firing a delete trigger.
            keys = [["id"], *(each["column_names"] for each in schema.get_unique_constraints(table))]
            matches = (" AND ".join(f"{column} = NEW.{column}" for column in key) for key in keys)
            taken = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {match})" for match in matches)
            action = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
            events = {
                "update": f"UPDATE ON {table}",
                "delete": f"DELETE ON {table}",
                "replace": f"INSERT ON {table} WHEN {taken}",
            }
        else:
            action = "FOR EACH STATEMENT EXECUTE FUNCTION labdb_refuse()"
            events = {"change": f"UPDATE OR DELETE OR TRUNCATE ON {table}"}
        for kind, event in events.items():
            guards[f"{table}_no_{kind}"] = table, f"CREATE TRIGGER {table}_no_{kind} BEFORE {event} {action}"
    return guards
