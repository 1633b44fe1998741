"""What the user says about a file. Each hint overrides a guess."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from labdb.errors import LabError
from labdb.protocol.counts import parse_pairs
from labdb.protocol.fields import MAX_DAYS
from labdb.words import listing

_CHOICES = {"unit": ("week", "day", "census", "date"), "dates": ("dmy", "mdy"), "decimal": ("point", "comma")}


@dataclass(frozen=True)
class Hints:
    """The options of `labdb import`; and `known`, the stages of an existing experiment with their labels."""

    sheet: str | None = None
    culture: Sequence[str] = ()
    time: str | None = None
    unit: str | None = None
    stages: Mapping[str, str] = field(default_factory=dict)
    stage_column: str | None = None
    count_column: str | None = None
    factors: Sequence[str] = ()
    ignore: Sequence[str] = ()
    interval: int | None = None
    start: dt.date | None = None
    dates: str | None = None
    decimal: str | None = None
    before_after: bool = False
    known: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise LabError(f"--{name} is {listing(choices, 'or')}, not '{getattr(self, name)}'.")
        if self.interval is not None and not 1 <= self.interval <= MAX_DAYS:
            raise LabError(f"--interval is a number of days from 1 to {MAX_DAYS}.")


def parse_stages(items: Iterable[str]) -> dict[str, str]:
    """Each --stage as typed. One without a column names the file's only count."""
    return parse_pairs((each if "=" in each else f"{each}=" for each in items), "L=larvae")


def option(name: str, value: str) -> str:
    """An option as it can be typed, in any shell."""
    if re.fullmatch(r"[\w=+./-]+", value):
        return f"--{name} {value}"
    if re.search(r'["$`\\!]', value):
        return f"--{name} '" + value.replace("'", "'\"'\"'") + "'"
    return f'--{name} "{value}"'
