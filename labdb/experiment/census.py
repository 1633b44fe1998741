"""A census: what was counted in one culture, what the rules imposed, and what was returned."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.measurements import Measurement
from labdb.experiment.repeats import RepeatCount
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.instruction import Instruction
from labdb.serialise import JsonObject, plain
from labdb.words import week_of, when

# waiting: counted, but its ring is not; pending: not yet confirmed; void: entered by mistake.
Status = Literal["waiting", "pending", "done", "missed", "void"]
State = Literal["counted", "imposed", "returned"]
Keep = Literal["returned", "adjustment"]


@dataclass(frozen=True, slots=True)
class Kept:
    """Which number `held` when the count of a manipulated stage was corrected.

    It is `assumed` if nobody said. `returned` and `adjustment` are the two numbers as they stood before.
    """

    held: Keep
    assumed: bool
    returned: int
    adjustment: int


@dataclass(frozen=True, slots=True)
class Census:
    """One revision of one census of one culture.

    The three states hold every stage, with None for a count that is not known; `counted` holds
    `dead` too where it was given. `returned` is all None until the census is done. `adjustment`
    is what the hands did, or None if that is not known. `rates` were imposed over the interval that
    ends here, and `medium_g` is for the interval that starts here.

    `estimates` are of the stages that were not counted one by one, `repeats` are further counts that
    are not in use, `kept` says which number held in a correction, and `taken_g` what was weighed out.
    `settled_without` names the vials of its ring whose moves were fixed before it was counted. In an
    irregular series, `one_offs_of` numbers the intervals whose one-off rules acted at this census.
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
    # Details, which most censuses lack. Each has a line in `_DETAILS`, and needs no column of its own.
    estimates: dict[str, EstimatedCount] = field(default_factory=dict)
    repeats: tuple[RepeatCount, ...] = ()
    measurements: dict[str, Measurement] = field(default_factory=dict)
    kept: dict[str, Kept] = field(default_factory=dict)
    taken_g: dict[str, float] = field(default_factory=dict)
    settled_without: tuple[str, ...] = ()
    one_offs_of: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Census of culture {self.culture}, {when(self.day)}, {self.status}: {self.counts_in_symbols()}>"
        )

    @property
    def week(self) -> int | float:
        """Weeks since the start; a whole number where it is one."""
        return week_of(self.day)

    @property
    def as_returned(self) -> bool:
        """Whether its numbers were imported as already manipulated, so that what was done is not known."""
        return self.status == "done" and self.adjustment is None

    @property
    def is_open(self) -> bool:
        """Whether it is counted and not yet confirmed."""
        return self.status in ("waiting", "pending")

    @property
    def prescribed(self) -> dict[str, int] | None:
        """The adjustment that its instruction asks for; None if it has none."""
        return self.instruction.adjust if self.instruction else None

    @property
    def entered(self) -> Counts:
        """The numbers that a person or a file gave: as counted, or else as returned."""
        return self.counted | self.returned if self.as_returned else self.counted

    def counts_behind_instruction(self) -> Counts:
        """The counts from which its instruction was worked out, whatever was corrected since."""
        counts = dict(self.counted)
        if self.instruction and self.instruction.adjust is not None:
            for stage, returned in self.instruction.returned.items():
                counts[stage] = None if returned is None else returned - self.instruction.adjust.get(stage, 0)
        return counts

    def unrounded(self, state: State = "counted") -> dict[str, float | None]:
        """One state, with an estimate's own value wherever that state is the estimated count."""
        values: dict[str, float | None] = dict(getattr(self, state))
        for stage, estimate in self.estimates.items():
            if values.get(stage) == estimate.count:
                values[stage] = estimate.value
        return values

    def counts_in_symbols(self) -> str:
        """The numbers entered: 'L 113, A ~124', where ~ marks an estimate."""
        return with_estimates_marked(self.entered, self.estimates)

    def details(self) -> JsonObject:
        """The details that it has, exactly, in the form that `details_from` reads."""
        return {name: plain(value) for name in _DETAILS if (value := getattr(self, name))}

    def to_json(self) -> JsonObject:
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
            "prescribed": self.prescribed,
            "partial": instruction.partial if instruction else {},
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
            **_estimates_as_json(self.estimates),
            "repeats": [plain(repeat) | _estimates_as_json(repeat.estimates) for repeat in self.repeats],
            "measurements": plain(self.measurements),
            "kept": plain(self.kept),
            "taken_g": self.taken_g,
        }


def with_estimates_marked(counts: Counts, estimates: Mapping[str, EstimatedCount]) -> str:
    """'L 113, P missing, A ~124'."""
    parts = []
    for stage, count in counts.items():
        mark = "~" if stage in estimates else ""
        parts.append(f"{stage} missing" if count is None else f"{stage} {mark}{count}")
    return ", ".join(parts)


def details_from(stored: JsonObject) -> dict[str, Any]:
    """What `Census.details` gave, as keywords for `Census`."""
    return {name: _DETAILS[name](value) for name, value in stored.items()}


def _estimates_as_json(estimates: Mapping[str, EstimatedCount]) -> JsonObject:
    return {
        "estimates": {stage: {"value": found.value, "se": found.se} for stage, found in estimates.items()},
        "readings": {stage: found.readings for stage, found in estimates.items() if found.method != "given"},
    }


def _by_name(kind: Callable[..., Any]) -> Callable[[JsonObject], Any]:
    return lambda stored: {name: kind(**fields) for name, fields in stored.items()}


def _repeats(stored: list[JsonObject]) -> tuple[RepeatCount, ...]:
    nested = ("estimates", "measurements")
    return tuple(
        RepeatCount(**item | {name: _DETAILS[name](item[name]) for name in nested}) for item in stored
    )


# How each detail is read back from JSON.
_DETAILS: dict[str, Callable[[Any], Any]] = {
    "estimates": _by_name(EstimatedCount),
    "repeats": _repeats,
    "measurements": _by_name(Measurement),
    "kept": _by_name(Kept),
    "taken_g": dict,
    "settled_without": tuple,
    "one_offs_of": tuple,
}
