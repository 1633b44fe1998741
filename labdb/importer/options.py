"""What the user says about a file. An option always wins over a guess."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from labdb.errors import LabError
from labdb.protocol.counts import parse_pairs
from labdb.protocol.fields import MAX_DAYS
from labdb.words import listing

CHOICES = {
    "unit": ("week", "day", "census", "date", "hour", "month", "year"),
    "dates": ("dmy", "mdy", "swapped", "unswapped"),
    "decimal": ("point", "comma"),
    "counts": ("counted", "returned"),
}
# A further value of these joins the ones already given; any other option's value is replaced.
_GROWING = ("factors", "ignore", "missing", "empty_as_zero", "measurements")


@dataclass(frozen=True)
class Expected:
    """What the experiment already lays down, if there is one: its counts and measurements, with labels.

    `measurements` gives each one's unit and label, and `weighing` the keywords of `parse_estimate` by stage.
    """

    counts: Mapping[str, str] = field(default_factory=dict)
    stages: Sequence[str] = ()
    measurements: Mapping[str, Sequence[str]] = field(default_factory=dict)
    weighing: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    max_count: int = 10**12


@dataclass(frozen=True)
class Options:
    """The keywords of `import_file` that say how to read a file, and what labdb adds to them.

    `remembered` names the options that come from an earlier import's plan, and `confirmed` those of them
    that a person gave then. `time_step` is that plan's number of hours from one census to the next.
    """

    sheet: str | None = None
    culture: Sequence[str] = ()
    time: str | None = None
    unit: str | None = None
    stages: Mapping[str, str] = field(default_factory=dict)
    stage_column: str | None = None
    count_column: str | None = None
    factors: Sequence[str] = ()
    ignore: Sequence[str] = ()
    measurements: Sequence[str] = ()
    side_by_side: bool | None = None
    initial: Sequence[str] = ()
    final: Sequence[str] = ()
    before_after: bool = False
    repeat_counts: bool = False
    merge_names: bool = False
    estimated: bool = False
    missing: Sequence[str] = ()
    empty_as_zero: Sequence[str] = ()
    counts: str | None = None
    interval: int | None = None
    start: dt.date | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    expected: Expected = field(default_factory=Expected)
    remembered: frozenset[str] = frozenset()
    confirmed: frozenset[str] = frozenset()
    time_step: float | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise LabError(f"The option '{name}' is {listing(choices, 'or')}, not '{value}'.")
        if self.interval is not None and not 1 <= self.interval <= MAX_DAYS:
            raise LabError(f"The interval is a number of days from 1 to {MAX_DAYS}.")
        if len(self.initial) != len(self.final):
            raise LabError("Each column of initial counts needs its column of final counts. Give both.")

    @property
    def known(self) -> Mapping[str, str]:
        """The experiment's own stages, and its dead by stage, with their labels."""
        return self.expected.counts

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, as keywords of `import_file`."""
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("expected", "remembered", "confirmed", "time_step")
            and (value or (name == "side_by_side" and value is False))
        }

    def is_stated(self, name: str) -> bool:
        """Whether the user gave this option for this very file."""
        return name in self.given() and name not in self.remembered


def joined(given: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords in `more`, with lists and stages added to any that `given` has."""
    whole = dict(more)
    for name in more.keys() & given.keys():
        if more[name] is ... or given[name] is ...:
            continue
        if name in _GROWING:
            whole[name] = list(dict.fromkeys([*given[name], *more[name]]))
        elif name == "stages":
            whole[name] = {**given[name], **more[name]}
    return whole


def parse_stages(items: Iterable[str]) -> dict[str, str]:
    """Stages as they are typed: 'L=larvae'. One without a column names the file's only count."""
    return parse_pairs((item if "=" in item else f"{item}=" for item in items), "L=larvae")
