"""What has lately been done in an experiment, in a few lines."""

import datetime as dt
import heapq
from collections import defaultdict
from dataclasses import dataclass

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.lab.session import Lab, reading
from labdb.store import trail
from labdb.words import amount, sentence, when

# What a census's status says was done, where its last action was only a step of the count.
_DONE = {"done": "counted and confirmed", "pending": "counted", "waiting": "counted", "missed": "missed"}
_TOLD_AS_THEY_ARE = ("corrected", "imported", "moved", "simulated")


@dataclass(frozen=True)
class Activity:
    """One line. `culture` is set if it concerns one alone; `remark` is the reason or note given."""

    at: dt.datetime
    user: str
    text: str
    culture: str | None = None
    remark: str = ""


def recent_activity(lab: Lab, record: Record, limit: int = 12) -> list[Activity]:
    """The latest lines, newest first. A person's like work on one date makes one line."""
    with reading(lab, record.experiment.name) as transaction:
        entries = trail.happenings(transaction)
    lines = [
        Activity(
            entry.at, entry.user, f"{sentence(entry.action)}: {entry.detail}", entry.culture, entry.reason
        )
        for entry in entries
    ]
    alike: dict[tuple[object, ...], list[Census]] = defaultdict(list)
    for census in record.censuses():
        if census.at and census.action != "started":
            alike[census.at.astimezone().date(), census.user, _verb(census), census.reason].append(census)
    lines += [_joined(censuses) for censuses in alike.values()]
    return heapq.nlargest(limit, lines, key=lambda line: line.at)


def _verb(census: Census) -> str:
    return census.action if census.action in _TOLD_AS_THEY_ARE else _DONE.get(census.status, census.action)


def _joined(censuses: list[Census]) -> Activity:
    first, days = censuses[0], sorted({census.day for census in censuses})
    cultures = {census.culture for census in censuses}
    span = when(days[0]) if len(days) == 1 else f"{when(days[0])} to {when(days[-1])}"
    several = f"{amount(len(cultures), 'cultures')}, " if len(cultures) > 1 else ""
    return Activity(
        at=max(census.at for census in censuses if census.at),
        user=first.user,
        text=f"{sentence(_verb(first))}: {several}{span}",
        culture=None if several else first.culture,
        remark=first.reason or ("" if len(censuses) > 1 else first.note),
    )
