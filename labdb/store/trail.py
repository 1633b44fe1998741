"""What happened to an experiment besides its censuses."""

import datetime as dt

from sqlalchemy import select

from labdb.protocol.record import Happening
from labdb.store.book import Book
from labdb.store.tables import trail


def note(
    book: Book,
    action: str,
    detail: str,
    reason: str = "",
    *,
    culture: str | None = None,
    day: int | None = None,
) -> None:
    culture_id = None if culture is None else book.culture_ids[culture]
    row = book.signed(action=action, detail=detail, reason=reason, culture_id=culture_id, day=day)
    book.connection.execute(trail.insert(), row)


def happenings(book: Book, culture: str | None = None) -> list[Happening]:
    query = select(trail).where(trail.c.experiment_id == book.id).order_by(trail.c.id)
    if culture is not None:
        query = query.where(trail.c.culture_id == book.culture_ids[culture])
    return [
        Happening(
            dt.datetime.fromisoformat(row.made_at),
            row.made_by,
            row.action,
            row.detail,
            row.reason,
            book.culture_names.get(row.culture_id),
            row.day,
        )
        for row in book.connection.execute(query)
    ]
