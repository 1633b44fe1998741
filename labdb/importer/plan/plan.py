"""The plan: one explicit reading of a table. The rows are read by it, and by nothing else."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from labdb.importer.vocabulary.moments import Moment
from labdb.protocol.counts import DEAD

Layout = Literal[
    "a census a row", "a stage a row", "a census a column", "cultures side by side", "a transition a row"
]
# The length of each unit of time. That of a numbered census is the experiment's own interval.
DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30, "year": 365}
_USUAL_ORDER = ("eggs", "L", "nymphs", "juveniles", "P", "A")


class Slot(NamedTuple):
    """Where a number goes: a stage, and which of the parts that add up to it."""

    stage: str
    part: int = 0


@dataclass(kw_only=True)
class Plan:
    """Columns are given by their place in the table, counting from 0."""

    # The dialect.
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str = "."
    date_order: str = "dmy"
    shows_date_order: bool = False
    swapped_dates: bool = False
    # Where dates have no year, the day from which they follow.
    start: dt.date | None = None

    layout: Layout = "a census a row"
    # Each column's role in words, for people. A column without one is still free.
    roles: dict[int, str] = field(default_factory=dict)

    # The time is in a column, or each column of counts has its own moment.
    time: int | None = None
    moments: dict[int, Moment] = field(default_factory=dict)
    unit: str = ""
    # Where times are read as numbered censuses, the time from one to the next.
    time_step: float | None = None
    # The days between numbered censuses, where the file tells.
    interval: int | None = None
    # What had to be assumed about the times, for the report to say.
    assumptions: list[str] = field(default_factory=list)

    # Each column of counts has a key in `slots`; with a column of stages, each of its words has one.
    counts: dict[int, str] = field(default_factory=dict)
    slots: dict[str, Slot] = field(default_factory=dict)
    stage_column: int | None = None
    # Words of that column whose rows are left out.
    skipped_words: set[str] = field(default_factory=set)
    # Beside a column of stages: one that says alive or dead, or one that counts the dead.
    status_column: int | None = None
    dead_column: int | None = None
    # Beside a column of stages, the name under which each stage's dead are kept.
    dead_names: dict[str, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    empty_as_zero: list[int] = field(default_factory=list)
    # With a column of stages: those that count as 0 in a census that has no row for them.
    absent_as_zero: list[Slot] = field(default_factory=list)
    estimated: bool = False
    # What it means when a census is listed twice.
    twice: Literal["slip", "before and after", "repeat count"] = "slip"

    culture: list[int] = field(default_factory=list)
    # Other spellings of a culture's name, and the name that each stands for.
    spellings: dict[str, str] = field(default_factory=dict)
    factors: list[int] = field(default_factory=list)
    # replicate, landscape and patch: what a culture's columns say of its place in the design.
    placing: dict[str, int] = field(default_factory=dict)
    # date, counted_by, medium, phase, simulated, mu_a and c_pa.
    details: dict[str, int] = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)
    measurements: dict[int, tuple[str, str]] = field(default_factory=dict)

    @property
    def subdivisions(self) -> list[int]:
        """The columns by which one census takes up several rows."""
        return [
            i for i in (self.stage_column, self.status_column, self.details.get("phase")) if i is not None
        ]

    @property
    def stages(self) -> list[str]:
        """The living stages, in the order of the life cycle where that is known."""
        names = list(dict.fromkeys(slot.stage for slot in self.slots.values()))
        living = [name for name in names if not is_dead(name)]
        if set(living) <= set(_USUAL_ORDER):
            return sorted(living, key=_USUAL_ORDER.index)
        return living

    @property
    def dead(self) -> list[str]:
        """'dead', for the adults, and any 'dead_X' for a stage that has its own."""
        names = [*(slot.stage for slot in self.slots.values()), *self.dead_names.values()]
        return sorted(set(filter(is_dead, names)))


def is_dead(name: str) -> bool:
    """Whether a count's name is that of dead animals."""
    return name == DEAD or name.startswith(f"{DEAD}_")
