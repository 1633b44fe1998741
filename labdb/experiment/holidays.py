"""Which censuses a closed lab missed, and whether a schedule can be shifted."""

import datetime as dt
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.experiment.agenda import Agenda, Task, following_day
from labdb.experiment.experiment import Experiment, Shift
from labdb.serialise import Serialisable
from labdb.words import amount, in_runs, some_of, when

# Without dates, a culture further behind than this is more likely abandoned than shut in by a holiday.
MAX_SKIPPED = 3


@dataclass(frozen=True)
class MissedCensus(Serialisable):
    """One census of one experiment that fell while the lab was closed."""

    experiment: str
    simulated: bool
    day: int
    date: dt.date
    cultures: list[str]


@dataclass(frozen=True, repr=False)
class Closure(Serialisable):
    """The censuses marked missed, or to be marked in a `dry_run`. `left` says which were left, and why."""

    missed: list[MissedCensus]
    left: list[str]
    dry_run: bool

    def __repr__(self) -> str:
        censuses = amount(sum(len(missed.cultures) for missed in self.missed), "censuses")
        return f"<Closure: {censuses} {'would be ' if self.dry_run else ''}marked missed>"

    def summary(self) -> list[str]:
        """What was done, or would be, in sentences."""
        verb = "Would mark" if self.dry_run else "Marked"
        lines = []
        for missed in self.missed:
            title = missed.experiment + (" (simulated)" if missed.simulated else "")
            which = f"{amount(len(missed.cultures), 'cultures')}: {some_of(in_runs(missed.cultures), 25)}"
            lines.append(f"{verb} {when(missed.day)} of {title}, due on {missed.date}, missed in {which}.")
        return lines + self.left


def missed_in(agenda: Agenda, dates: tuple[dt.date, dt.date] | None) -> tuple[list[MissedCensus], list[str]]:
    """The censuses not counted that were due between two dates, and sentences on those that must be left.

    With no dates, they are those whose successor is due already.
    """
    experiment = agenda.experiment
    missed: dict[tuple[dt.date, int], list[str]] = {}
    left: dict[str, list[str]] = {}
    place = {name: index for index, name in enumerate(experiment.cultures)}
    closed_days = {}
    for schedule, task in _by_schedule(experiment, agenda.tasks).items():
        closed_days[schedule] = tuple(_days_between(experiment, task, *dates)) if dates else task.skipped_days
    for task in sorted(agenda.tasks, key=lambda task: place[task.culture]):
        days = closed_days[_schedule(experiment, task)]
        if not days:
            continue
        if task.state in ("confirm", "waiting"):
            left.setdefault(f"{when(task.day)} is not confirmed", []).append(task.culture)
        elif days[0] != task.day:
            left.setdefault(f"{when(task.day)}, before those dates, has no counts", []).append(task.culture)
        elif dates is None and len(days) > MAX_SKIPPED:
            left.setdefault(f"over {MAX_SKIPPED} censuses have no counts, so it takes dates", []).append(
                task.culture
            )
        else:
            for day in days:
                missed.setdefault((_date(experiment, task.culture, day), day), []).append(task.culture)
    return (
        [
            MissedCensus(experiment.name, experiment.simulated, day, date, cultures)
            for (date, day), cultures in sorted(missed.items())
        ],
        [
            f"Left as it was in {experiment.title}, since {why}: culture {some_of(in_runs(cultures), 25)}."
            for why, cultures in left.items()
        ],
    )


def _schedule(experiment: Experiment, task: Task) -> Hashable:
    """The same for tasks whose censuses to come fall on the same dates."""
    culture = experiment.cultures[task.culture]
    return task.day, task.state, culture.day_offset, culture.block, culture.first_day, culture.until_day


def _by_schedule(experiment: Experiment, tasks: Iterable[Task]) -> dict[Hashable, Task]:
    """One task for each schedule, so that a long one is walked once and not for every culture."""
    return {_schedule(experiment, task): task for task in tasks}


def _days_between(experiment: Experiment, task: Task, first: dt.date, last: dt.date) -> Iterator[int]:
    if experiment.start is None or experiment.protocol.irregular:
        return
    for day, date in _to_come(experiment, task):
        if date > last:
            return
        if date >= first:
            yield day


def _to_come(experiment: Experiment, task: Task) -> Iterator[tuple[int, dt.date]]:
    """A culture's censuses that are not yet counted. It has no end where the protocol has none."""
    day: int | None = task.day
    if task.state in ("confirm", "waiting"):
        day = following_day(experiment, task.culture, task.day)
    while day is not None:
        yield day, _date(experiment, task.culture, day)
        day = following_day(experiment, task.culture, day)


def _date(experiment: Experiment, culture: str, day: int) -> dt.date:
    date = experiment.due_date(culture, day)
    assert date is not None
    return date


def first_date_to_shift(agenda: Agenda, block: str | None) -> dt.date:
    """The first date on which a culture is to be set up or counted, after every census that was made."""
    experiment, settled = agenda.experiment, _last_settled(agenda, block)
    dates = []
    for task in _tasks_of(agenda, block):
        start = _date(experiment, task.culture, experiment.cultures[task.culture].first_day)
        dates += [start] if start > max(agenda.date, settled) else []
        dates += _first_after(experiment, task, settled)
    if not dates:
        raise LabError(f"{experiment.name} has no census to come, so there is nothing to shift.")
    return min(dates)


def check_shift(agenda: Agenda, shift: Shift) -> None:
    """Refuse a shift that moves a census already made, moves nothing, or puts censuses out of order."""
    experiment, settled = agenda.experiment, _last_settled(agenda, shift.block)
    if shift.from_date <= settled:
        free = settled + dt.timedelta(days=1)
        raise Conflict(
            f"The census due on {settled} is on record, and keeps its date.",
            WayOut("Shift what comes after it", date=free.isoformat()),
        )
    shifted, moved = replace(experiment, shifts=(*experiment.shifts, shift)), False
    for task in _tasks_of(agenda, shift.block):
        day = next((day for day, date in _to_come(experiment, task) if date >= shift.from_date), None)
        if day is None:
            continue
        moved, before = True, experiment.protocol.day_before(day)
        if _date(shifted, task.culture, day) <= _date(shifted, task.culture, before):
            raise LabError(f"That would put {when(day)} on or before {when(before)}. Shift by fewer days.")
    if not moved:
        raise LabError(f"No census is due on or after {shift.from_date}, so there is nothing to shift.")


def _first_after(experiment: Experiment, task: Task, date: dt.date) -> list[dt.date]:
    return next(([due] for _, due in _to_come(experiment, task) if due > date), [])


def _tasks_of(agenda: Agenda, block: str | None) -> Iterable[Task]:
    experiment = agenda.experiment
    tasks = (task for task in agenda.tasks if block in (None, experiment.cultures[task.culture].block))
    return _by_schedule(experiment, tasks).values()


def _last_settled(agenda: Agenda, block: str | None) -> dt.date:
    """The latest due date of a census that is on record."""
    experiment = agenda.experiment
    dates = [
        _date(experiment, name, census.day)
        for name, census in agenda.standing.items()
        if census.action != "started" and block in (None, experiment.cultures[name].block)
    ]
    return max(dates, default=dt.date.min)
