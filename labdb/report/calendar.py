"""Censuses and the work between them as an iCalendar file."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from labdb.experiment.agenda import Agenda, Task, following_day, not_yet_counted
from labdb.experiment.chores import chores_following
from labdb.experiment.experiment import Experiment
from labdb.words import amount, harmless, in_runs, some_of, when

# How far ahead to go for an experiment that has no end.
OPEN_ENDED_DAYS = 365
_CENSUS = "Census"


@dataclass(frozen=True)
class _Work:
    """A census, a setting up or a chore, on an elapsed day of the cultures that share a schedule."""

    what: str
    day: int
    day_offset: int
    block: str | None
    date: dt.date
    note: str = ""


def calendar(agendas: Iterable[Agenda]) -> bytes:
    """All that is still to be done, as all-day events: a date without a zone never shifts."""
    document = Calendar()
    document.add("prodid", "-//labdb//census days//EN")
    document.add("version", "2.0")
    for agenda in agendas:
        cultures: dict[_Work, list[str]] = defaultdict(list)
        for culture, work in _to_come(agenda):
            cultures[work].append(culture)
        uids: set[str] = set()
        for work in sorted(cultures, key=lambda work: (work.date, work.day)):
            uid = _uid(agenda.experiment, work, uids)
            document.add_component(_event(agenda.experiment, work, cultures[work], uid))
    if not document.subcomponents:
        document.add_component(_universal_time())
    return bytes(document.to_ical())


def _to_come(agenda: Agenda) -> Iterator[tuple[str, _Work]]:
    experiment = agenda.experiment

    def work(culture: str, what: str, day: int, date: dt.date, note: str = "") -> tuple[str, _Work]:
        bottle = experiment.cultures[culture]
        return culture, _Work(what, day, bottle.day_offset, bottle.block, date, note)

    for bottle in not_yet_counted(agenda):
        if (date := agenda.standing[bottle.id].date) and date >= agenda.date:
            yield work(bottle.id, "Set up", bottle.first_day, date)
    for waiting in agenda.chores:
        yield from (
            work(name, waiting.name, waiting.day, waiting.date, waiting.note) for name in waiting.cultures
        )
    for task in agenda.tasks:
        for day in _census_days(experiment, task):
            if date := experiment.due_date(task.culture, day):
                yield work(task.culture, _CENSUS, day, date)
            for chore, date in (
                chores_following(experiment, task.culture, day) if experiment.has_chores else ()
            ):
                yield work(task.culture, chore.name, chore.day, date, chore.note)


def _census_days(experiment: Experiment, task: Task) -> Iterator[int]:
    day: int | None = task.day
    if task.state in ("confirm", "waiting"):
        day = following_day(experiment, task.culture, task.day)
    last = experiment.protocol.last_day or (day or 0) + OPEN_ENDED_DAYS
    while day is not None and day <= last:
        yield day
        day = following_day(experiment, task.culture, day)


def _uid(experiment: Experiment, work: _Work, used: set[str]) -> str:
    """Made from the date as first planned, so that a calendar moves a shifted event, not doubles it."""
    assert experiment.start is not None
    planned = experiment.start + dt.timedelta(days=work.day + work.day_offset)
    name = f"labdb/{experiment.name}/{experiment.seed}/{planned}"
    name += f"/{work.block}" if work.block else ""
    name += "" if work.what == _CENSUS else f"/{work.what}"
    while name in used:
        name += "/again"
    used.add(name)
    return str(uuid5(NAMESPACE_URL, name))


def _event(experiment: Experiment, work: _Work, cultures: list[str], uid: str) -> Event:
    block = f", block {work.block}" if work.block else ""
    which = f"{amount(len(cultures), 'cultures')}: {some_of(in_runs(cultures), 50)}"
    event = Event()
    event.add("uid", uid)
    event.add("sequence", len(experiment.shifts) + len(experiment.versions) - 1)
    event.add("dtstamp", dt.datetime.now(dt.UTC))
    event.add("dtstart", work.date)
    event.add("dtend", work.date + dt.timedelta(days=1))
    event.add("summary", harmless(f"{work.what}: {experiment.title}{block}, {when(work.day)}"))
    event.add("description", harmless(f"{which}\n{work.note}".strip()))
    return event


def _universal_time() -> Timezone:
    """RFC 5545 requires at least one component, and a time zone is one that shows nothing."""
    rule = TimezoneStandard()
    rule.add("dtstart", dt.datetime(1970, 1, 1))
    rule.add("tzoffsetfrom", dt.timedelta())
    rule.add("tzoffsetto", dt.timedelta())
    zone = Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(rule)
    return zone
