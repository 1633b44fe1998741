"""The lab's log of what may affect the animals: temperature, humidity, a new lot of flour."""

import datetime as dt
import math
from dataclasses import replace

from labdb.errors import LabError
from labdb.experiment.events import Event
from labdb.lab.inputs import clean_name, clean_text, parse_date
from labdb.lab.session import Lab, reading, writing
from labdb.store import events


def add_event(
    lab: Lab,
    kind: str,
    note: str = "",
    *,
    value: float | None = None,
    date: dt.date | str | None = None,
    experiment: str | None = None,
) -> Event:
    """Log a reading or an incident of some `kind`, with a `note`, a `value` or both.

    `date` is today by default. With no `experiment` it concerns them all.

    Example: `labdb.add_event(lab, "temperature", "door left open", value=27.5)`
    """
    event = Event(
        parse_date(date), clean_name(kind, "kind of event"), clean_text(note, "note"), user=lab.user
    )
    if value is None and not event.note:
        raise LabError("The event says nothing. Give a note, a value, or both.")
    if value is not None:
        if not math.isfinite(value):
            raise LabError(f"The value {value} is not a reading. Give an ordinary number.")
        event = replace(event, value=float(value))
    if experiment is None:
        with lab.database.write() as connection:
            return events.add(connection, event, None)
    with writing(lab, experiment) as transaction:
        event = replace(event, experiment=transaction.experiment.name)
        return events.add(transaction.connection, event, transaction.id)


def list_events(lab: Lab, experiment: str | None = None) -> list[Event]:
    """The log, oldest first: all of it, or the events that concern one `experiment`.

    Example: `[str(event) for event in labdb.list_events(lab, "chaos")]`
    """
    if experiment is None:
        with lab.database.read() as connection:
            return events.logged(connection)
    with reading(lab, experiment) as transaction:
        return events.logged(transaction.connection, transaction.id)
