"""The record as plain values: what the store hands out, and what analysis and reports take in."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from labdb.errors import unknown
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.instruction import Instruction
from labdb.protocol.schema import Protocol, Treatment
from labdb.words import week_of

# waiting: counted, but its ring is not; pending: not yet confirmed; void: entered by mistake.
Status = Literal["waiting", "pending", "done", "missed", "void"]
CultureStatus = Literal["active", "lost", "contaminated", "ended"]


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


@dataclass(frozen=True, slots=True)
class Culture:
    """One bottle. `id` is the name on its label; from `until_day` on, a stopped culture has no censuses."""

    id: str
    treatment: str
    replicate: int
    withheld: bool = False
    ring: str | None = None
    day_offset: int = 0
    status: CultureStatus = "active"
    until_day: int | None = None

    def runs_on(self, day: int) -> bool:
        return self.until_day is None or day < self.until_day


@dataclass(frozen=True, slots=True)
class Version:
    """One version of an experiment's protocol, in force from `from_day`."""

    number: int
    from_day: int
    text: str
    protocol: Protocol
    reason: str = ""
    user: str = ""
    at: dt.datetime | None = None


@dataclass(frozen=True)
class Experiment:
    """An experiment's design. `start` is None for imported series without dates."""

    name: str
    versions: tuple[Version, ...]
    cultures: Mapping[str, Culture]
    seed: int = 0
    start: dt.date | None = None
    simulated: bool = False
    closed: bool = False

    @property
    def protocol(self) -> Protocol:
        """The latest version. Stages, interval, treatments and design are the same in all versions."""
        return self.versions[-1].protocol

    @property
    def title(self) -> str:
        """The name to show to people: simulated data says so wherever it appears."""
        return f"{self.name} (simulated)" if self.simulated else self.name

    def version_on(self, day: int) -> Version:
        return next((each for each in reversed(self.versions) if each.from_day <= day), self.versions[0])

    def culture(self, name: str) -> Culture:
        if name not in self.cultures:
            raise unknown("culture", name, self.cultures)
        return self.cultures[name]

    def treatment(self, culture: str, day: int | None = None) -> Treatment:
        """A culture's treatment under the version in force on `day`, or the latest."""
        protocol = self.protocol if day is None else self.version_on(day).protocol
        return protocol.treatment(self.culture(culture).treatment)

    def due_date(self, culture: str, day: int) -> dt.date | None:
        if self.start is None:
            return None
        return self.start + dt.timedelta(days=day + self.cultures[culture].day_offset)

    def to_json(self) -> dict[str, Any]:
        protocol = self.protocol
        return {
            "name": self.name,
            "simulated": self.simulated,
            "closed": self.closed,
            "start": self.start and self.start.isoformat(),
            "seed": self.seed,
            "protocol": protocol.name,
            "protocol_version": self.versions[-1].number,
            "model": protocol.model,
            "stages": list(protocol.stage_names),
            "interval_days": protocol.interval_days,
            "censuses": protocol.last_census,
            "cultures": [
                asdict(each) | {"factors": dict(self.treatment(each.id).factors)}
                for each in self.cultures.values()
            ],
        }


@dataclass(frozen=True)
class Record:
    """An experiment with the current revision of each census: by culture, in order of day, none void."""

    experiment: Experiment
    series: Mapping[str, list[Census]]

    def censuses(self) -> Iterator[Census]:
        for series in self.series.values():
            yield from series


@dataclass(frozen=True, slots=True)
class Happening:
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
