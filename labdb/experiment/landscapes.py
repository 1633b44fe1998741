"""A line of patches as a whole: its animals patch by patch, its total, and how far it has spread."""

from collections.abc import Sequence
from dataclasses import dataclass

from labdb.experiment.record import Record


@dataclass(frozen=True)
class LandscapeCensus:
    """One landscape at one census. `counts` runs along the line, with None for a patch not counted."""

    landscape: str
    treatment: str
    number: int
    day: int
    counts: tuple[int | None, ...]
    estimated: bool

    @property
    def total(self) -> int | None:
        """The animals in all its patches; None unless every one was counted."""
        return None if None in self.counts else sum(filter(None, self.counts))

    @property
    def furthest(self) -> int | None:
        """The furthest occupied patch, from 1; 0 if none is; None if a patch beyond it was not counted."""
        for patch in range(len(self.counts), 0, -1):
            count = self.counts[patch - 1]
            if count != 0:
                return None if count is None else patch
        return 0


def landscape_series(record: Record, stages: Sequence[str]) -> dict[str, list[LandscapeCensus]]:
    """Each landscape's censuses in order of day, with the counted animals of `stages` added together."""
    series = {}
    for name, patches in record.experiment.landscapes.items():
        length = max(patch.patch or 1 for patch in patches)
        counts: dict[int, list[int | None]] = {}
        numbers, estimated = {}, set()
        for patch in patches:
            for census in record.series.get(patch.id, ()):
                animals = [census.counted.get(stage) for stage in stages]
                # The founders of a replacement patch are not a count of the landscape.
                if None in animals or (patch.replaces and census.day == patch.first_day):
                    continue
                counts.setdefault(census.day, [None] * length)[(patch.patch or 1) - 1] = sum(
                    filter(None, animals)
                )
                numbers[census.day] = census.number
                if census.estimates:
                    estimated.add(census.day)
        series[name] = [
            LandscapeCensus(
                name, patches[0].treatment, numbers[day], day, tuple(counts[day]), day in estimated
            )
            for day in sorted(counts)
        ]
    return series
