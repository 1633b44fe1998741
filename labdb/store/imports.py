"""The files that were imported, and what an import must know of the places that it fills."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import func, select

from labdb.store.book import Book, to_json
from labdb.store.tables import imports, revisions


def add_import(book: Book, file_name: str, sha256: str, summary: Mapping[str, Any]) -> None:
    row = book.signed(file_name=file_name, sha256=sha256, summary=to_json(summary))
    book.connection.execute(imports.insert(), row)


def summaries(book: Book) -> list[dict[str, Any]]:
    """Of the experiment's imports, oldest first."""
    query = select(imports.c.summary).where(imports.c.experiment_id == book.id).order_by(imports.c.id)
    return [json.loads(text) for text in book.connection.scalars(query)]


def voided(book: Book) -> dict[tuple[str, int], int]:
    """The last void revision of each culture and day that has one."""
    r = revisions.c
    query = (
        select(r.culture_id, r.day, func.max(r.revision))
        .where(r.experiment_id == book.id, r.status == "void")
        .group_by(r.culture_id, r.day)
    )
    return {(book.culture_names[culture], day): last for culture, day, last in book.connection.execute(query)}
