"""Alembic's entry point. `labdb.store.migrate` opens the connection and owns the transaction."""

from alembic import context

from labdb.store.tables import VERSION_TABLE, metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    version_table=VERSION_TABLE,
    render_as_batch=True,
    transactional_ddl=True,
)
context.run_migrations()
