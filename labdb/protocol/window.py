"""The censuses at which a rule, a task or a measurement holds."""

from collections.abc import Collection
from decimal import Decimal
from math import ceil, floor
from typing import Self

from pydantic import model_validator

from labdb.protocol.census_days import CensusDays
from labdb.protocol.fields import Amount, Positive, Table, Whole, key, refusal
from labdb.words import number, some_of

_UNITS = {"week": "weeks", "day": "days", "census": "censuses"}
# The keys of each part of a window: in weeks, in days and in censuses.
_KEYS = {
    "from": ("from_week", "from_day", "from_census"),
    "to": ("to_week", "to_day", "to_census"),
    "every": ("every_weeks", "every_days", "every_censuses"),
    "at": ("at_weeks", "at_days", "at_censuses"),
}


class Window(Table):
    """When something holds. Both ends are included; with no keys, at every census."""

    from_week: Amount | None = key("The first week in which it holds.")
    from_day: Whole | None = key("The first day on which it holds.")
    from_census: Whole | None = key("The first census at which it holds.")
    to_week: Amount | None = key("The last week in which it holds.")
    to_day: Whole | None = key("The last day on which it holds.")
    to_census: Whole | None = key("The last census at which it holds.")
    every_weeks: Positive | None = key("It holds once in so many weeks.")
    every_days: Positive | None = key("It holds once in so many days.")
    every_censuses: Positive | None = key("It holds once in so many censuses.")
    at_weeks: list[Amount] | None = key("It holds in these weeks only.")
    at_days: list[Whole] | None = key("It holds on these days only.")
    at_censuses: list[Whole] | None = key("It holds at these censuses only.")

    @model_validator(mode="after")
    def _one_unit_each(self) -> Self:
        for keys in _KEYS.values():
            self.at_most_one(*keys)
        others = self.given(*_KEYS["from"], *_KEYS["to"], *_KEYS["every"])
        if others and (at := self.given(*_KEYS["at"])):
            raise refusal(f"Give {at[0]} or {others[0]}, not both.", others[0])
        return self

    @property
    def occasional(self) -> bool:
        """Whether it names separate occasions, and not every census of a period."""
        return bool(self.given(*_KEYS["every"], *_KEYS["at"]))

    def days(self, part: str, interval: int) -> list[Decimal]:
        """The value or values of one part of the window ("from", "to", "every" or "at"), in days."""
        for name, length in zip(_KEYS[part], (7, 1, interval), strict=True):
            if (given := getattr(self, name)) is not None:
                values = given if part == "at" else [given]
                return [Decimal(value) * length for value in values]
        return []

    def censuses(self, interval: int | CensusDays, last: int) -> range | frozenset[int]:
        """The numbers of the censuses in the window, up to `last`. Refuses a window off the schedule."""
        schedule = CensusDays(interval) if isinstance(interval, int) else interval
        if self.given(*_KEYS["at"]):
            return frozenset(census for census in self._named(schedule) if census <= last)
        first, final = self.from_census, self.to_census
        if first is None:
            start = self.days("from", schedule.interval)
            first = schedule.first_from(ceil(start[0])) if start else 0
        if final is None:
            end = self.days("to", schedule.interval)
            final = schedule.census_of(floor(end[0])) if end else last
        return range(first, min(final, last) + 1, self._stride(schedule))

    def _named(self, schedule: CensusDays) -> list[int]:
        if self.at_censuses is not None:
            return self.at_censuses
        days = self.days("at", schedule.interval)
        if not all(day == int(day) and schedule.holds(int(day)) for day in days):
            raise self._off_schedule("at", schedule)
        return [schedule.census_of(int(day)) for day in days]

    def _stride(self, schedule: CensusDays) -> int:
        every = self.days("every", schedule.interval)
        if self.every_censuses or not every:
            return self.every_censuses or 1
        if schedule.uneven or every[0] % schedule.interval:
            raise self._off_schedule("every", schedule)
        return int(every[0] // schedule.interval)

    def _off_schedule(self, part: str, schedule: CensusDays) -> Exception:
        name = self.given(*_KEYS[part])[0]
        if not schedule.uneven:
            why = f"there is a census every {schedule.interval} days"
        elif part == "every":
            why = "the census days are uneven. Give every_censuses, or at_days"
        else:
            why = f"the census days are {some_of(map(str, schedule.planned), 12)}"
        return refusal(f"{name} is off the schedule: {why}.", name)

    def timing(self) -> str:
        """'from week 134 through week 210', or nothing for what always holds."""
        phrases = []
        for many in _UNITS.values():
            if every := getattr(self, f"every_{many}"):
                phrases.append(f"every {every} {many}")
        for part, word in (("from", "from"), ("to", "through")):
            for one in _UNITS:
                if (time := getattr(self, f"{part}_{one}")) is not None:
                    phrases.append(f"{word} {one} {number(time)}")
        for one, many in _UNITS.items():
            if times := getattr(self, f"at_{many}"):
                phrases.append(f"at {one if len(times) == 1 else many} {some_of(map(number, times), 12)}")
        return " ".join(phrases)


def as_bits(window: Collection[int]) -> int:
    """A window with one bit for each census, so that long windows are compared quickly."""
    if isinstance(window, range):
        # A geometric series: 1 + 2^step + 2^(2 step) + ...
        step = window.step if len(window) > 1 else 1
        return ((1 << step * len(window)) - 1) // ((1 << step) - 1) << window.start
    return sum(1 << census for census in window)
