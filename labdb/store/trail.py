"""What happened to an experiment besides its censuses."""

import datetime as dt

from sqlalchemy import select

from labdb.experiment.trail import AuditEntry
from labdb.store.tables.experiments import trail
from labdb.store.transaction import ExperimentTransaction


def note(
    transaction: ExperimentTransaction,
    action: str,
    detail: str,
    reason: str = "",
    *,
    culture: str | None = None,
    day: int | None = None,
) -> None:
    """Add a line to the trail, about the experiment or about one culture."""
    culture_id = None if culture is None else transaction.culture_ids[culture]
    row = transaction.signed(action=action, detail=detail, reason=reason, culture_id=culture_id, day=day)
    transaction.connection.execute(trail.insert(), row)


def happenings(transaction: ExperimentTransaction, culture: str | None = None) -> list[AuditEntry]:
    """The lines of the trail, oldest first: all of them, or those about one culture."""
    query = select(trail).where(trail.c.experiment_id == transaction.id).order_by(trail.c.id)
    if culture is not None:
        query = query.where(trail.c.culture_id == transaction.culture_ids[culture])
    return [
        AuditEntry(
            dt.datetime.fromisoformat(row.made_at),
            row.made_by,
            row.action,
            row.detail,
            row.reason,
            transaction.culture_names.get(row.culture_id),
            row.day,
        )
        for row in transaction.connection.execute(query)
    ]
