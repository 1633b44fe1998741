"""The lab's log of what may affect the animals."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from labdb.serialise import Serialisable
from labdb.words import some_of


@dataclass(frozen=True)
class Event(Serialisable):
    """One line of the lab's log. With no `experiment` it concerns them all."""

    date: dt.date
    kind: str
    note: str = ""
    value: float | None = None
    experiment: str | None = None
    user: str = ""
    at: dt.datetime | None = None

    def __str__(self) -> str:
        value = "" if self.value is None else f" {self.value:g}"
        return f"{self.date} {self.kind}{value}" + (f" ({self.note})" if self.note else "")


def digest(log: Sequence[Event]) -> str:
    """The log in one line. Routine readings become a range for each kind, so that the notes stand out."""
    readings: dict[str, list[float]] = {}
    for event in log:
        if event.value is not None and not event.note:
            readings.setdefault(event.kind, []).append(event.value)
    ranges = {
        kind: f"{kind} {min(values):g} to {max(values):g} in {len(values)} readings"
        for kind, values in readings.items()
        if len(values) > 1
    }
    noteworthy = [str(event) for event in log if event.note or event.kind not in ranges]
    return some_of([*noteworthy, *ranges.values()], 6)
