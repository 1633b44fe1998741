"""A census: what was counted in one culture, what the rules imposed, and what was returned."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, Literal

from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.instruction import Instruction
from labdb.words import week_of

# waiting: counted, but its ring is not; pending: not yet confirmed; void: entered by mistake.
Status = Literal["waiting", "pending", "done", "missed", "void"]


@dataclass(frozen=True, slots=True)
class Census:
    """One revision of one census of one culture.

    The three states hold every stage, with None for a count that is not known; `counted` holds
    `dead` too where it was given. `returned` is all None until the census is done. `adjustment`
    is what the hands did, or None if that is not known. `rates` were imposed over the interval that
    ends here, and `medium_g` is for the interval that starts here.
    """

    culture: str
    number: int
    day: int
    status: Status
    counted: Counts
    imposed: Counts
    returned: Counts
    adjustment: dict[str, int] | None = None
    instruction: Instruction | None = None
    rates: dict[str, float] = field(default_factory=dict)
    medium_g: float | None = None
    date: dt.date | None = None
    counted_by: str = ""
    note: str = ""
    protocol_version: int = 1
    # The trail: which revision this is, and what made it, who, when (UTC) and why.
    revision: int = 1
    action: str = "counted"
    user: str = ""
    at: dt.datetime | None = None
    reason: str = ""

    @property
    def week(self) -> int | float:
        return week_of(self.day)

    @property
    def as_returned(self) -> bool:
        """Whether its numbers were imported as already manipulated, so that what was done is not known."""
        return self.status == "done" and self.adjustment is None

    def to_json(self) -> dict[str, Any]:
        """`returned` and `adjust` are what was really done, so they are null until the census is done."""
        instruction = self.instruction
        return {
            "culture": self.culture,
            "census": self.number,
            "week": self.week,
            "day": self.day,
            "date": self.date and self.date.isoformat(),
            "status": self.status,
            "counted": {**self.counted, DEAD: self.counted.get(DEAD)},
            "imposed": self.imposed,
            "returned": self.returned if self.status == "done" else None,
            "adjust": self.adjustment,
            "prescribed": instruction and instruction.adjust,
            "instruction": instruction and instruction.order,
            "steps": instruction.steps if instruction else [],
            "shortfall": instruction.shortfall if instruction else {},
            "waiting_for": instruction.waiting_for if instruction and self.status == "waiting" else [],
            "rates": self.rates,
            "medium_g": self.medium_g,
            "counted_by": self.counted_by,
            "note": self.note,
            "protocol_version": self.protocol_version,
            "revision": self.revision,
        }
