"""The audit trail: who did what to an experiment, when and why."""

import datetime as dt
from dataclasses import asdict, dataclass
from typing import Any

from labdb.words import week_of


@dataclass(frozen=True, slots=True)
class AuditEntry:
    """One line of the trail: who did what, when (UTC) and why."""

    at: dt.datetime
    user: str
    action: str
    detail: str
    reason: str = ""
    culture: str | None = None
    day: int | None = None
    revision: int | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "at": self.at.isoformat(),
            "week": None if self.day is None else week_of(self.day),
        }
