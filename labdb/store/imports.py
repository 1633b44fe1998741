"""The files that were imported, and what an import must know of the places that it fills."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import func, select

from labdb.store.tables.censuses import revisions
from labdb.store.tables.imports import imports
from labdb.store.transaction import ExperimentTransaction, to_json


def add_import(
    transaction: ExperimentTransaction, file_name: str, sha256: str, summary: Mapping[str, Any]
) -> None:
    row = transaction.signed(file_name=file_name, sha256=sha256, summary=to_json(summary))
    transaction.connection.execute(imports.insert(), row)


def summaries(transaction: ExperimentTransaction) -> list[dict[str, Any]]:
    """Of the experiment's imports, oldest first."""
    query = select(imports.c.summary).where(imports.c.experiment_id == transaction.id).order_by(imports.c.id)
    return [json.loads(text) for text in transaction.connection.scalars(query)]


def voided(transaction: ExperimentTransaction) -> dict[tuple[str, int], int]:
    """The last void revision of each culture and day that has one."""
    r = revisions.c
    query = (
        select(r.culture_id, r.day, func.max(r.revision))
        .where(r.experiment_id == transaction.id, r.status == "void")
        .group_by(r.culture_id, r.day)
    )
    return {
        (transaction.culture_names[culture], day): last
        for culture, day, last in transaction.connection.execute(query)
    }
