"""The files that were imported, and what an import must know of the places that it fills."""

import json

from sqlalchemy import select

from labdb.serialise import JsonObject
from labdb.store.tables.censuses import revisions
from labdb.store.tables.imports import imports
from labdb.store.transaction import ExperimentTransaction, to_json


def add_import(
    transaction: ExperimentTransaction, file_name: str, sha256: str, summary: JsonObject, plan: JsonObject
) -> None:
    """Keep a file's name and fingerprint, what came of it, and the plan by which it was read."""
    row = transaction.signed(file_name=file_name, sha256=sha256, summary=to_json(summary), plan=to_json(plan))
    transaction.connection.execute(imports.insert(), row)


def summaries(transaction: ExperimentTransaction) -> list[JsonObject]:
    """Of the experiment's imports, oldest first."""
    return _stored(transaction, "summary")


def plans(transaction: ExperimentTransaction) -> list[JsonObject]:
    """Of the experiment's imports, oldest first. Those of the first release have none."""
    return _stored(transaction, "plan")


def _stored(transaction: ExperimentTransaction, column: str) -> list[JsonObject]:
    query = select(imports.c[column]).where(imports.c.experiment_id == transaction.id).order_by(imports.c.id)
    return [json.loads(text) for text in transaction.connection.scalars(query) if text]


def voided(transaction: ExperimentTransaction) -> set[tuple[str, int]]:
    """Each culture and day that has a void revision."""
    columns = revisions.c
    query = select(columns.culture_id, columns.day).where(
        columns.experiment_id == transaction.id, columns.status == "void"
    )
    return {
        (transaction.culture_names[culture], day) for culture, day in transaction.connection.execute(query)
    }
