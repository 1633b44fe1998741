"""Counts that are the same as others, where chance would seldom make them so."""

import math
from collections.abc import Iterable, Mapping, Sequence

from labdb.experiment.census import Census
from labdb.protocol.counts import Counts

# How many of a culture's earlier censuses it is compared with.
LOOK_BACK = 6
# A match is flagged if chance would give one in fewer than this share of censuses.
_UNLIKELY = 0.005

Key = tuple[int | None, ...]
# By culture and day, a number that grows with the order in which the present counts were entered.
Order = Mapping[tuple[str, int], int]


def key_of(counts: Counts, stages: Sequence[str]) -> Key:
    """The dead are left aside: a row copied without them is a copy all the same."""
    return tuple(map(counts.get, stages))


def is_telling(census: Census, stages: Sequence[str], comparisons: float) -> bool:
    """Whether finding these counts among so many others is unlikely.

    A count of n is taken to scatter by √n, as tightly as chance allows, so it recurs once in √(2πn).
    One count alone is never evidence: adults can number the same for months. Nor is an estimate, which
    can take few values.
    """
    counts = [
        count for stage in stages if (count := census.counted.get(stage)) and stage not in census.estimates
    ]
    return len(counts) > 1 and comparisons < _UNLIKELY * math.prod(math.sqrt(2 * math.pi * n) for n in counts)


def earlier_copy(census: Census, before: Sequence[Census], stages: Sequence[str]) -> Census | None:
    """The latest of the censuses `before` that this one repeats, as counted or as returned."""
    key = key_of(census.counted, stages)
    stage = stages[0]
    for back, earlier in enumerate(reversed(before)):
        for counts in (earlier.counted, earlier.returned):
            # The census just before is the one at hand to be copied, and the rest share a stricter test.
            if counts.get(stage) == key[0] and key_of(counts, stages) == key:
                return earlier if is_telling(census, stages, LOOK_BACK if back else 1) else None
    return None


def first_twin(census: Census, others: Iterable[Census], stages: Sequence[str], order: Order) -> str | None:
    """Of the `others` with this census's counts, the culture that had them first, unless its own did."""
    key = key_of(census.counted, stages)
    alike = [census, *(other for other in others if key_of(other.counted, stages) == key)]
    first = min(alike, key=lambda twin: order[twin.culture, twin.day])
    return None if first.culture == census.culture else first.culture
