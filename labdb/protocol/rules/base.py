"""What a rule is, and the window of censuses in which it holds."""

from collections.abc import Mapping
from decimal import Decimal
from enum import IntEnum
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from labdb.protocol.fields import Amount, Positive, Table, Whole, refusal
from labdb.protocol.tray import Tray
from labdb.words import number, some_of

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol, Treatment

Labels = Mapping[str, str]
_UNITS = {"week": "weeks", "day": "days", "census": "censuses"}


class Phase(IntEnum):
    """Rules apply by phase, and within a phase in the order written."""

    RATE = 1
    PERTURBATION = 2
    HOUSEKEEPING = 3


class Window(Table):
    """When a rule holds. Both ends are included; with no keys, at every census."""

    from_week: Amount | None = None
    from_day: Whole | None = None
    from_census: Whole | None = None
    to_week: Amount | None = None
    to_day: Whole | None = None
    to_census: Whole | None = None
    every_weeks: Positive | None = None
    every_days: Positive | None = None
    every_censuses: Positive | None = None
    at_weeks: list[Amount] | None = None
    at_days: list[Whole] | None = None
    at_censuses: list[Whole] | None = None

    @model_validator(mode="after")
    def _one_unit_each(self) -> Self:
        for part in ("from", "to", "every", "at"):
            self.at_most_one(*self._keys(part))
        others = self.given(*self._keys("from"), *self._keys("to"), *self._keys("every"))
        if others and (at := self.given(*self._keys("at"))):
            raise refusal(f"Give {at[0]} or {others[0]}, not both.", others[0])
        return self

    @staticmethod
    def _keys(part: str) -> list[str]:
        return [f"{part}_{one if part in ('from', 'to') else many}" for one, many in _UNITS.items()]

    def days(self, part: str, interval: int) -> list[Decimal]:
        """The value or values of one part of the window ("from", "to", "every" or "at"), in days."""
        for key, length in zip(self._keys(part), (7, 1, interval), strict=True):
            if (value := getattr(self, key)) is not None:
                return [Decimal(each) * length for each in (value if part == "at" else [value])]
        return []

    def censuses(self, interval: int, last: int) -> range | frozenset[int]:
        """The numbers of the censuses in the window, up to `last`. Refuses a window off the schedule."""
        start, end, every, at = (self.days(part, interval) for part in ("from", "to", "every", "at"))
        for part, days in (("every", every), ("at", at)):
            if any(day % interval for day in days):
                key = self.given(*self._keys(part))[0]
                raise refusal(f"{key} is off the schedule: there is a census every {interval} days.", key)
        if self.given(*self._keys("at")):
            return frozenset(int(day // interval) for day in at if day <= last * interval)
        first = int((start[0] / interval).to_integral_value("ROUND_CEILING")) if start else 0
        final = min(int(end[0] // interval), last) if end else last
        return range(first, final + 1, int(every[0] // interval) if every else 1)

    def timing(self) -> str:
        """'from week 134 through week 210', or nothing for a rule that always holds."""
        phrases = []
        for one, many in _UNITS.items():
            start, end = getattr(self, f"from_{one}"), getattr(self, f"to_{one}")
            every, at = getattr(self, f"every_{many}"), getattr(self, f"at_{many}")
            phrases += [
                (0, every and f"every {every} {many}"),
                (1, start is not None and f"from {one} {number(start)}"),
                (2, end is not None and f"through {one} {number(end)}"),
                (3, at and f"at {one if len(at) == 1 else many} {some_of(map(number, at), 12)}"),
            ]
        return " ".join(phrase for _, phrase in sorted(phrases, key=lambda each: each[0]) if phrase)


class Rule(Window):
    """A rule must `describe` and `apply` itself; the other methods have defaults."""

    phase: ClassVar[Phase] = Phase.PERTURBATION
    needs_ring: ClassVar[bool] = False

    rule: str

    def describe(self, labels: Labels) -> str:
        """What the rule does, as a clause that can follow its timing."""
        raise NotImplementedError

    def apply(self, tray: Tray) -> None:
        """Change the tray, and write the arithmetic in its steps."""
        raise NotImplementedError

    def changes(self) -> list[str]:
        """The stages whose numbers it may change."""
        return []

    def reads(self) -> list[str]:
        """Other stages that it names."""
        return []

    def rates(self) -> dict[str, Decimal]:
        """The model parameters that it imposes."""
        return {}

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        """Raise a `refusal` if the rule does not suit the rest of the protocol."""

    def plan(self, tray: Tray) -> str:
        """For paper: what to do, worked out as far as it can be before the count.

        The tray's counts are None, but for those that an earlier rule has been able to settle.
        """
        tray.counts.update(dict.fromkeys(self.changes()))
        return self.describe(tray.protocol.label)

    def count_behind(self, imposed: float, tray: Tray) -> float | None:
        """For a rate: the count that it would turn into `imposed`, or None if the count plays no part."""
        return imposed

    def medium(self, census: int, seed: int) -> Decimal | None:
        """The grams of medium that it sets for the interval after a census."""
        return None
