"""Census days as an iCalendar file."""

import datetime as dt
from collections.abc import Iterable
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event

from labdb.experiment.agenda import Agenda
from labdb.words import amount, in_runs, some_of, when

# How far ahead to go for an experiment that has no end.
OPEN_ENDED_DAYS = 365


def calendar(agendas: Iterable[Agenda]) -> bytes:
    """Each census still to be counted, as an all-day event: a date without a zone never shifts."""
    document = Calendar()
    document.add("prodid", "-//labdb//census days//EN")
    document.add("version", "2.0")
    for agenda in agendas:
        experiment = agenda.experiment
        for (date, day), names in sorted(_census_days(agenda).items()):
            event = Event()
            # The same id on every export, so that importing again updates an event and does not double it.
            event.add("uid", str(uuid5(NAMESPACE_URL, f"labdb/{experiment.name}/{experiment.seed}/{date}")))
            event.add("dtstamp", dt.datetime.now(dt.UTC))
            event.add("dtstart", date)
            event.add("dtend", date + dt.timedelta(days=1))
            event.add("summary", f"Census: {experiment.title}, {when(day)}")
            event.add("description", f"{amount(len(names), 'cultures')}: {some_of(in_runs(names), 50)}")
            document.add_component(event)
    return bytes(document.to_ical())


def _census_days(agenda: Agenda) -> dict[tuple[dt.date, int], list[str]]:
    experiment, protocol = agenda.experiment, agenda.experiment.protocol
    days: dict[tuple[dt.date, int], list[str]] = {}
    for task in agenda.tasks:
        first = task.day + (protocol.interval_days if task.state in ("confirm", "waiting") else 0)
        for day in range(first, (protocol.last_day or first + OPEN_ENDED_DAYS) + 1, protocol.interval_days):
            date = experiment.due_date(task.culture, day)
            if date and experiment.cultures[task.culture].runs_on(day):
                days.setdefault((date, day), []).append(task.culture)
    return days
