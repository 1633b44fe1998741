"""The days on which censuses fall: one every so many days, or a planned list of uneven days."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise


@dataclass(frozen=True)
class CensusDays:
    """`planned` starts with day 0. Before it and after its end there is a census every `interval` days."""

    interval: int
    planned: tuple[int, ...] = (0,)

    @property
    def uneven(self) -> bool:
        """Whether the days come from a list."""
        return len(self.planned) > 1

    @cached_property
    def gaps(self) -> list[int]:
        """The lengths of the intervals, each once, the shortest first."""
        return sorted({later - earlier for earlier, later in pairwise(self.planned)}) or [self.interval]

    def day_of(self, census: int) -> int:
        """The elapsed day of a census."""
        nearest = min(max(census, 0), len(self.planned) - 1)
        return self.planned[nearest] + (census - nearest) * self.interval

    def census_of(self, day: int) -> int:
        """The number of the census on a day, or of the last one before it."""
        if day < 0:
            return day // self.interval
        if day >= self.planned[-1]:
            return len(self.planned) - 1 + (day - self.planned[-1]) // self.interval
        return bisect_right(self.planned, day) - 1

    def first_from(self, day: int) -> int:
        """The number of the census on a day, or of the first one after it."""
        return self.census_of(day - 1) + 1

    def holds(self, day: int) -> bool:
        """Whether a census falls on a day."""
        return self.day_of(self.census_of(day)) == day

    def between(self, first: int, last: int) -> Sequence[int]:
        """The census days from one day to another, both included."""
        start = self.first_from(first)
        if not self.uneven:
            return range(self.day_of(start), last + 1, self.interval)
        return [self.day_of(census) for census in range(start, self.census_of(last) + 1)]
