from contextlib import closing

import pytest
from sqlalchemy.exc import IntegrityError

from labdb.store.connection import Database
from labdb.store.triggers import unguarded
from tests.databases import contents, only_sqlite, run_sql

RECORD = ["events", "fits", "flag_decisions", "imports", "protocol_versions", "revisions", "trail"]


def refused(where, statement):
    with pytest.raises(IntegrityError, match="never changes or deletes its record"):
        run_sql(where, statement)


def test_the_database_itself_refuses_to_change_or_delete_the_record(filled, backend):
    before = contents(filled)
    for table in RECORD:
        refused(filled, f"UPDATE {table} SET made_by = 'someone else'")
        refused(filled, f"DELETE FROM {table}")
        if backend == "sqlite":
            refused(filled, f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
        else:
            refused(filled, f"TRUNCATE {table} CASCADE")
    assert contents(filled) == before


@only_sqlite
def test_a_revision_cannot_be_replaced_under_a_new_id(filled):
    columns = ", ".join(name for name in contents(filled)["revisions"][0] if name != "id")
    refused(filled, f"REPLACE INTO revisions ({columns}) SELECT {columns} FROM revisions LIMIT 1")


def test_a_trigger_that_is_there_in_name_only_is_found(database, backend):
    if backend == "sqlite":
        idle = "CREATE TRIGGER trail_no_delete BEFORE DELETE ON trail BEGIN SELECT 1; END"
        run_sql(database, "DROP TRIGGER trail_no_delete", idle)
    else:
        run_sql(database, "ALTER TABLE trail DISABLE TRIGGER trail_no_change")
    with closing(Database(database)) as opened, opened.read() as connection:
        assert unguarded(connection) == ["trail"]
