"""A flag: something about a census that a person should look at."""

import datetime as dt
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Literal

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.serialise import JsonObject, Serialisable, plain
from labdb.words import week_of, when

# The kinds that question the counts themselves, so that a recount could settle them.
ABOUT_COUNTS = ("balance", "repeat", "forecast", "counting")
KINDS = (*ABOUT_COUNTS, "drift", "protocol")
Level = Literal["check", "alert"]
Status = Literal["open", "accepted", "resolved"]


@dataclass(frozen=True, repr=False)
class Flag(Serialisable):
    """One thing that a person should look at. `culture` is None if it is about several.

    `id` follows from the evidence and not from the wording: a decision outlives a new fit, but not a
    correction. `cause` names the slip that explains the counts. A drift runs from `since_day`, and may
    name the `parameter` that moved and the `group` of cultures. A finding that stands for several flags
    `covers` their ids.
    """

    culture: str | None
    day: int
    kind: str
    level: Level
    message: str
    id: str = ""
    treatment: str | None = None
    cause: str | None = None
    since_day: int | None = None
    status: Status = "open"
    decided_by: str | None = None
    decided_at: dt.datetime | None = None
    reason: str | None = None
    parameter: str | None = None
    group: str | None = None
    covers: tuple[str, ...] = ()

    json_also = ("week",)

    def __repr__(self) -> str:
        return (
            f"<Flag {self.id}: {self.status} {self.kind}, {self.subject}, {when(self.day)}: {self.message}>"
        )

    @property
    def week(self) -> int | float:
        """Its day in weeks."""
        return week_of(self.day)

    @property
    def about_counts(self) -> bool:
        """Whether a recount could settle it."""
        return self.kind in ABOUT_COUNTS and self.culture is not None

    @property
    def subject(self) -> str:
        """The culture, or else the bottles that it is about."""
        return (
            self.culture or self.group or (f"treatment {self.treatment}" if self.treatment else "all bottles")
        )


def fingerprint(*evidence: object) -> str:
    """Stored decisions refer to it, so neither the recipe nor any check's evidence may change."""
    return blake2b(repr(evidence).encode(), digest_size=6).hexdigest()


def flag_on(
    experiment: Experiment,
    census: Census,
    kind: str,
    level: Level,
    message: str,
    *evidence: object,
    cause: str | None = None,
    since_day: int | None = None,
) -> Flag:
    """A flag on one census. Its counts are always part of the evidence."""
    counts = sorted((stage, count) for stage, count in census.counted.items() if count is not None)
    name = fingerprint(census.culture, census.day, kind, counts, *evidence)
    treatment = experiment.cultures[census.culture].treatment
    return Flag(census.culture, census.day, kind, level, message, name, treatment, cause, since_day)


@dataclass(frozen=True)
class Band:
    """The expected count of a stage, and the interval that holds it 95 times in 100."""

    expected: float
    low: float
    high: float


@dataclass(frozen=True)
class Assessment:
    """A census's open flags and forecast. `basis` says what that rests on, or why there is none."""

    flags: list[Flag] = field(default_factory=list)
    forecast: dict[str, Band] = field(default_factory=dict)
    basis: str = ""

    def to_json(self) -> JsonObject:
        """As plain values; `forecast` is null where there is none."""
        return {
            "flags": plain(self.flags),
            "forecast": plain(self.forecast) or None,
            "forecast_basis": self.basis,
        }
