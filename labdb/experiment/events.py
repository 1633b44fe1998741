"""The lab's log of what may affect the animals."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from labdb.words import some_of


@dataclass(frozen=True)
class Event:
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

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "date": self.date.isoformat(), "at": self.at and self.at.isoformat()}


def digest(log: Sequence[Event]) -> str:
    """Routine readings as a range for each kind, so that they do not crowd out what was worth a note."""
    readings: dict[str, list[float]] = {}
    for event in log:
        if event.value is not None and not event.note:
            readings.setdefault(event.kind, []).append(event.value)
    ranges = {kind: values for kind, values in readings.items() if len(values) > 1}
    lines = [
        f"{kind} {min(each):g} to {max(each):g} in {len(each)} readings" for kind, each in ranges.items()
    ]
    return some_of([*(str(event) for event in log if event.note or event.kind not in ranges), *lines], 6)
