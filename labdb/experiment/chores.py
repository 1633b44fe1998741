"""Work between censuses, on the calendar: what the protocol calls its tasks."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.protocol.chores import Chore
from labdb.serialise import Serialisable
from labdb.words import amount, in_runs, some_of

ChoreState = Literal["overdue", "due", "upcoming", "done", "skipped"]
# A chore that was ticked off: its culture, its elapsed day and its name.
Tick = tuple[str, int, str]


@dataclass(frozen=True)
class DatedChore(Serialisable):
    """One piece of work for some cultures. `day` is its elapsed day in the protocol."""

    name: str
    note: str
    day: int
    date: dt.date
    state: ChoreState
    cultures: tuple[str, ...]

    def __str__(self) -> str:
        since = f", since {self.date}" if self.state == "overdue" else ""
        which = f"{amount(len(self.cultures), 'cultures')}{since}: {some_of(in_runs(self.cultures), 25)}"
        return f"{self.name} ({which})" + (f". {self.note}" if self.note else "")


def chores_following(
    experiment: Experiment, culture: str, day: int, made: Census | None = None
) -> list[tuple[Chore, dt.date]]:
    """A culture's chores from the census on `day` up to the next, each with its date.

    Work after a census is timed from the day on which it was really `made`, and falls away if it was
    missed. Work before a census is timed from that census's due date, and follows its protocol version.
    """
    protocol, bottle = experiment.protocol, experiment.cultures[culture]
    number, next_day = protocol.census_of(day), protocol.day_after(day)
    last_date, next_date = experiment.due_date(culture, day), experiment.due_date(culture, next_day)
    if last_date is None or next_date is None or not bottle.runs_on(next_day):
        return []
    if made and made.date:
        last_date = made.date

    dated = []
    if made is None or made.status != "missed":
        after = protocol.chores_after(experiment.treatment(culture, day), number)
        dated += [(chore, last_date + dt.timedelta(chore.day - day)) for chore in after if not chore.before]
    before = protocol.chores_after(experiment.treatment(culture, next_day), number)
    dated += [(chore, next_date - dt.timedelta(next_day - chore.day)) for chore in before if chore.before]
    return dated


def open_chores(
    experiment: Experiment, latest: Mapping[str, Census], ticked: Collection[Tick], today: dt.date
) -> list[DatedChore]:
    """What is not yet ticked off since each culture's last census, by date, with like chores joined."""
    cultures: dict[tuple[dt.date, int, str, str], list[str]] = {}
    for name in experiment.cultures:
        if last := latest.get(name):
            for chore, date in chores_following(experiment, name, last.day, last):
                if (name, chore.day, chore.name) not in ticked:
                    cultures.setdefault((date, chore.day, chore.name, chore.note), []).append(name)
    return [
        DatedChore(name, note, day, date, state_on(date, today), tuple(names))
        for (date, day, name, note), names in sorted(cultures.items(), key=lambda item: item[0][:2])
    ]


def state_on(date: dt.date | None, today: dt.date) -> Literal["overdue", "due", "upcoming"]:
    """How something planned for `date` stands `today`. With no date it is never due."""
    if date is None or date > today:
        return "upcoming"
    return "due" if date == today else "overdue"
