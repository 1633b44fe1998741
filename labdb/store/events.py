"""The lab's dated log."""

import datetime as dt
from dataclasses import replace

from sqlalchemy import Connection, select

from labdb.experiment.events import Event
from labdb.store.tables.experiments import events, experiments
from labdb.store.transaction import signature


def add(connection: Connection, event: Event, experiment_id: int | None) -> Event:
    """Store an event under its user's name, and return it as stored."""
    signed = signature(event.user)
    fields = {key: getattr(event, key) for key in ("date", "kind", "note", "value")}
    connection.execute(events.insert(), {"experiment_id": experiment_id, **fields, **signed})
    return replace(event, at=dt.datetime.fromisoformat(signed["made_at"]))


def logged(
    connection: Connection,
    experiment_id: int | None = None,
    first: dt.date = dt.date.min,
    last: dt.date = dt.date.max,
) -> list[Event]:
    """The events between two dates, oldest first: all, or those that concern one experiment."""
    query = (
        select(events, experiments.c.name).outerjoin(experiments).where(events.c.date.between(first, last))
    )
    if experiment_id is not None:
        query = query.where(events.c.experiment_id.is_(None) | (events.c.experiment_id == experiment_id))
    return [
        Event(
            row.date,
            row.kind,
            row.note,
            row.value,
            row.name,
            row.made_by,
            dt.datetime.fromisoformat(row.made_at),
        )
        for row in connection.execute(query.order_by(events.c.date, events.c.id))
    ]
