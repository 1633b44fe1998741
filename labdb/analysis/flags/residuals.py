"""The counts of some cultures, measured against their forecasts and their limits.

The bench surveys a culture's last few censuses and `labdb flags` the whole record. Nothing said of a
census depends on more than `Checker.reach` of them, so the two agree.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labdb.analysis.flags.balance import Limit
from labdb.analysis.flags.flag import Band
from labdb.analysis.flags.forecasting import Cases, Forecasters, forecast, is_manipulated_already
from labdb.analysis.flags.predictive import INTERVAL, Mask, Outlook
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array
from labdb.protocol.counts import DEAD, Counts

# The censuses before one that its checks look at, for a model without a delay.
MEMORY = 10
# Where counts are known to be noisy, a limit allows this many standard deviations, up to so many allowances.
_WITHIN_NOISE, _BEYOND_DOUBT = 2.8, 1.75


@dataclass(frozen=True)
class Verdicts:
    """By census: `errors` for each stage, and for each limit its `excess` and whether it is `broken`."""

    outlook: Outlook
    counts: Array
    errors: Array
    severity: NDArray[np.int64]
    excess: Array
    broken: Mask

    def take(self, rows: list[int]) -> "Verdicts":
        arrays: tuple[Any, ...] = (self.counts, self.errors, self.severity, self.excess, self.broken)
        return Verdicts(self.outlook.take(rows), *(array[rows] for array in arrays))

    @cached_property
    def off(self) -> Mask:
        off: Mask = (self.severity > 0) | self.broken.any(axis=1)
        return off


@dataclass(frozen=True)
class Checker:
    """What an experiment's counts are held to. `lags` is the longest delay of any of its models."""

    experiment: Experiment
    forecasters: Forecasters
    limits: Sequence[Limit] = ()
    lags: int = 0

    @property
    def reach(self) -> int:
        return MEMORY + 2 * self.lags

    def judge(self, cases: Cases) -> Verdicts:
        stages = self.experiment.protocol.stage_names
        counts = as_array((census.counted for census in cases.censuses), (*stages, DEAD))
        outlook = forecast(self.experiment, self.forecasters, cases)
        errors = outlook.errors(counts[:, :-1])
        on_tray = np.array([not is_manipulated_already(census) for census in cases.censuses], dtype=bool)
        excess = np.empty((len(counts), len(self.limits)))
        broken = np.zeros(excess.shape, dtype=bool)
        for column, limit in enumerate(self.limits):
            excess[:, column] = over = limit.excess(stages, counts, cases.states[:, 0])
            if (over > 1).any():
                noise = outlook.root_scatter()[:, [stage in limit.stages for stage in stages]].max(axis=1)
                allowed = np.clip(_WITHIN_NOISE * noise / limit.allowance, 1, _BEYOND_DOUBT)
                broken[:, column] = on_tray & (over > allowed)
        distance = outlook.distance(errors)
        swapped = outlook.better_swapped(counts[:, :-1], errors, distance)
        severity = np.maximum(outlook.severity(errors, distance), swapped.any(axis=1))
        return Verdicts(outlook, counts[:, :-1], errors, severity, excess, broken)


class Survey:
    """`rows` are the censuses by culture and day; with `upcoming`, also those not yet counted."""

    def __init__(
        self, checker: Checker, series: Iterable[Sequence[Census]], *, upcoming: bool = False
    ) -> None:
        self.checker, self.experiment = checker, checker.experiment
        self.stages = self.experiment.protocol.stage_names
        self.rows: list[Census] = []
        first: list[int] = []
        for each in series:
            rows = self._with_upcoming(each) if upcoming else each
            first += [len(self.rows)] * len(rows)
            self.rows += rows
        # By row, the row at which its culture starts.
        self.first = np.array(first, dtype=np.int64)
        self.place = {(census.culture, census.day): row for row, census in enumerate(self.rows)}
        self.cases = self._cases()
        self.verdicts = checker.judge(self.cases)

    def _with_upcoming(self, series: Sequence[Census]) -> list[Census]:
        protocol, cultures = self.experiment.protocol, self.experiment.cultures
        rows, interval = [], protocol.interval_days
        for census, following in pairwise([*series, None]):
            assert census is not None
            rows.append(census if census.status != "missed" else self._uncounted(census.culture, census.day))
            day = census.day + interval
            if (following is None or following.day > day) and cultures[census.culture].runs_on(day):
                rows += [self._uncounted(census.culture, day)] if day <= (protocol.last_day or day) else []
        return rows

    def _uncounted(self, culture: str, day: int) -> Census:
        number, nothing = day // self.experiment.protocol.interval_days, dict.fromkeys(self.stages)
        rates = self.experiment.treatment(culture, day).rates_at(number)
        version = self.experiment.version_on(day).number
        return Census(
            culture, number, day, "void", nothing, nothing, nothing, rates=rates, protocol_version=version
        )

    def _cases(self) -> Cases:
        rows, interval = self.rows, self.experiment.protocol.interval_days
        earlier = [
            [self.place.get((each.culture, each.day - interval * steps), -1) for each in rows]
            for steps in range(1, self.checker.lags + 2)
        ]
        # By row, the rows one interval earlier, two earlier and so on; -1 where there is none.
        self.earlier = np.array(earlier, dtype=np.int64).T
        returned = as_array([*(census.returned for census in rows), {}], self.stages)
        previous = [rows[row] if row >= 0 and rows[row].status == "done" else None for row in earlier[0]]
        return Cases(rows, previous, returned[self.earlier])

    def before(self, row: int, most: int) -> list[Census]:
        """The culture's censuses before a row, the latest last."""
        return self.rows[max(self.first[row], row - most) : row]

    def origin(self, row: int) -> str:
        """The sentence that says what a row's forecast rests on."""
        forecaster = self.checker.forecasters(self.rows[row].culture, self.rows[row].day)
        return forecaster if isinstance(forecaster, str) else f"Forecast from {forecaster.origin}."

    def bands(self, rows: Sequence[int]) -> list[dict[str, Band]]:
        outlook = self.verdicts.outlook.take(list(rows))
        low, high = outlook.counts_at(np.array([-INTERVAL, INTERVAL])[:, None, None]).tolist()
        return [
            {stage: Band(*band) for stage, *band in zip(self.stages, *row, strict=True) if band[0] >= 0}
            for row in zip(outlook.expected.tolist(), low, high, strict=True)
        ]


def as_array(counts: Iterable[Counts | Mapping[str, int]], stages: Sequence[str]) -> Array:
    """A row for each, with NaN for a missing count."""
    flat = [each.get(stage) for each in counts for stage in stages]
    return np.array(flat, dtype=float).reshape(-1, len(stages))
