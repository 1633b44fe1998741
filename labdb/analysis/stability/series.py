"""One stage of one culture through time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.models.base import Array
from labdb.protocol.counts import Counts

# The least share of gaps that must be one step long for a series to have a step at all.
_REGULAR = 0.5


@dataclass(frozen=True, repr=False)
class StageSeries:
    """The censuses at which the stage is known.

    `grown` is the imposed state, which dynamics explain, and `returned` is where the next step
    starts; either may hold NaN. `empty` marks the censuses with no animal of any stage.
    """

    days: NDArray[np.int64]
    grown: Array
    returned: Array
    empty: NDArray[np.bool_]

    @classmethod
    def of(cls, censuses: Sequence[Census], stage: str, from_day: int = 0) -> Self:
        """One stage of a culture's censuses, from a day on."""

        def found(census: Census) -> Counts:
            return census.returned if census.imposed.get(stage) is None else census.imposed

        kept = [
            census for census in censuses if census.day >= from_day and found(census).get(stage) is not None
        ]
        return cls(
            np.array([census.day for census in kept], dtype=np.int64),
            np.array([census.imposed.get(stage) for census in kept], dtype=float),
            np.array([census.returned.get(stage) for census in kept], dtype=float),
            np.array([all(count == 0 for count in found(census).values()) for census in kept], dtype=bool),
        )

    def __repr__(self) -> str:
        return f"<StageSeries: {self.days.size} censuses>"

    @cached_property
    def counts(self) -> Array:
        """What describes the culture. A published series may give only what was returned."""
        return np.where(np.isnan(self.grown), self.returned, self.grown)

    @cached_property
    def step_days(self) -> int | None:
        """The usual gap between censuses, or None if no gap is usual."""
        gaps = Counter(np.diff(self.days).tolist())
        step = min(gaps, key=lambda gap: (-gaps[gap], gap), default=None)
        if step is None:
            return None
        regular = gaps[step] > _REGULAR * gaps.total() or not any(gap % step for gap in gaps)
        return int(step) if regular else None

    def earlier(self, values: Array, steps: int) -> Array:
        """For each census, the value so many steps before it; NaN where there was no census then."""
        wanted = self.days - steps * (self.step_days or 0)
        places = np.searchsorted(self.days, wanted)
        return np.where(self.days[places] == wanted, values[places], np.nan)

    def lagged(self, lags: int) -> Array:
        """What was returned 1 to `lags` steps before each census: (censuses, lags)."""
        return np.column_stack([self.earlier(self.returned, lag) for lag in range(1, lags + 1)])

    def require(self, least: int) -> int:
        """The step in days. Refuses a series that is too short, constant or irregular."""
        if self.days.size < least:
            raise self.too_short(least)
        if np.ptp(self.counts) == 0:
            raise LabError("the series is constant, so it shows nothing of how numbers respond to a change")
        if self.step_days is None:
            gaps = np.diff(self.days)
            raise LabError(
                f"the intervals are irregular, from {gaps.min()} to {gaps.max()} days, with no usual one"
            )
        return self.step_days

    def too_short(self, least: int) -> LabError:
        """The refusal for a method that needs `least` censuses."""
        steps = f", {self.step_days} days apart" if self.days.size >= least else ""
        return LabError(f"the series is too short, as this needs {least} censuses in a row{steps}")
