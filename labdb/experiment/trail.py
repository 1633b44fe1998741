"""The audit trail: who did what to an experiment, when and why."""

import datetime as dt
from dataclasses import dataclass

from labdb.serialise import Serialisable
from labdb.words import week_of


@dataclass(frozen=True, slots=True)
class AuditEntry(Serialisable):
    """One line of the trail: who did what, when (UTC) and why."""

    json_also = ("week",)

    at: dt.datetime
    user: str
    action: str
    detail: str
    reason: str = ""
    culture: str | None = None
    day: int | None = None
    revision: int | None = None

    @property
    def week(self) -> int | float | None:
        """The elapsed week of the census that it concerns, if it concerns one."""
        return None if self.day is None else week_of(self.day)
