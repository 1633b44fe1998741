"""The counts of some cultures, measured against their forecasts and their limits.

The bench surveys a culture's last few censuses, and the list of flags the whole record. Nothing said of
one census depends on more than `Checker.reach` of them, so the two agree.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labdb.analysis.flags.balance import Limit
from labdb.analysis.flags.flag import Band
from labdb.analysis.flags.forecasting import (
    GIVEN,
    Cases,
    Forecasters,
    forecast,
    is_manipulated_already,
    standard_errors,
)
from labdb.analysis.flags.predictive import INTERVAL, Mask, Outlook
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array
from labdb.protocol.counts import Counts

# The censuses before one that its checks look at, for a model without a delay.
MEMORY = 10
# Where counts are known to be noisy, a limit allows this many standard deviations, up to so many allowances.
_WITHIN_NOISE, _BEYOND_DOUBT = 2.8, 1.75
# An interval that a shift of the schedule has made this many times as long is no step of a model.
_STRETCHED = 1.25


class Verdicts(NamedTuple):
    """By census: `errors` for each stage, and for each limit its `excess` and whether it is `broken`.

    A census is `off` if it misses its forecast or breaks a limit.
    """

    outlook: Outlook
    counts: Array
    errors: Array
    severity: NDArray[np.int64]
    excess: Array
    broken: Mask
    off: Mask

    def take(self, rows: list[int]) -> "Verdicts":
        """Those of some censuses."""
        return Verdicts._make([self.outlook.take(rows), *(array[rows] for array in self[1:])])


class Checker(NamedTuple):
    """What an experiment's counts are held to.

    `lags` is the longest delay of any of its models. If they `start_empty`, a culture held nothing before
    its first census.
    """

    experiment: Experiment
    forecasters: Forecasters
    limits: Sequence[Limit] = ()
    lags: int = 0
    start_empty: bool = False

    @property
    def reach(self) -> int:
        """How many censuses before one can bear on its flags."""
        return MEMORY + 2 * self.lags

    def judge(self, cases: Cases) -> Verdicts:
        """Set each case against its forecast and the limits."""
        protocol = self.experiment.protocol
        names = [*protocol.stage_names, *dict.fromkeys(limit.dead for limit in self.limits if limit.dead)]
        counted = as_array((census.counted for census in cases.censuses), names)
        counts = counted[:, : len(protocol.stage_names)]
        outlook = forecast(self.experiment, self.forecasters, cases)
        errors = outlook.errors(counts)
        severity = outlook.judged(counts, errors)
        excess = np.empty((len(counts), len(self.limits)))
        broken = np.zeros(excess.shape, dtype=bool)
        for column, limit in enumerate(self.limits):
            excess[:, column] = limit.excess(names, counted, cases.states[:, 0])
            if (excess[:, column] > (0 if limit.strict else 1)).any():
                beyond = excess[:, column] > self._allowed(limit, cases, outlook, counts)
                excused = self._foreseen(limit, names, counted, cases, outlook, errors)
                broken[:, column] = beyond & self._applies(limit, cases) & ~excused
        return Verdicts(
            outlook, counts, errors, severity, excess, broken, (severity > 0) | broken.any(axis=1)
        )

    def _applies(self, limit: Limit, cases: Cases) -> Mask:
        pairs = zip(cases.censuses, cases.previous, strict=True)
        on_tray = np.array([before is not None and not is_manipulated_already(now) for now, before in pairs])
        return on_tray & cases.one_step if limit.of_model else on_tray

    def _allowed(self, limit: Limit, cases: Cases, outlook: Outlook, counts: Array) -> Array:
        """The excess that each census is forgiven, for the noise in its counts and the error of estimates."""
        stages = self.experiment.protocol.stage_names
        now, then = ([stage in own for stage in stages] for own in (limit.stages, limit.sources))
        noise = outlook.root_scatter()[:, now].max(axis=1, initial=0)
        usual = 0 if limit.strict else np.clip(_WITHIN_NOISE * noise / limit.allowance, 1, _BEYOND_DOUBT)
        # The variance of the root of a sum n is that of the sum over 4n.
        errors = standard_errors(cases.censuses, stages)[:, now]
        estimated = (errors**2).sum(axis=1) / (4 * np.fmax(counts[:, now].sum(axis=1), 1))
        errors = standard_errors(cases.previous, stages, returned=True)[:, then]
        estimated += (errors**2).sum(axis=1) / (4 * np.fmax(cases.states[:, 0, then].sum(axis=1), 1))
        allowed: Array = np.hypot(usual, _WITHIN_NOISE * np.sqrt(estimated) / limit.allowance)
        return allowed

    def _foreseen(
        self, limit: Limit, names: list[str], counted: Array, cases: Cases, outlook: Outlook, errors: Array
    ) -> Mask:
        """Where a limit is broken only by scatter that the protocol's own noise says these animals show.

        A fit earns no such trust, since slips in the record widen its noise.
        """
        own = [names.index(stage) for stage in limit.stages]
        usual = ((np.abs(errors) < _WITHIN_NOISE) & ~outlook.natural)[:, own].all(axis=1)
        as_expected = counted.copy()
        as_expected[:, own] = outlook.expected[:, own]
        holds = limit.excess(names, as_expected, cases.states[:, 0]) <= 1
        foreseen: Mask = usual & holds & (outlook.freedom[:, 0] == GIVEN) & limit.of_model
        return foreseen


class Survey:
    """`rows` are the censuses by culture and day; with `upcoming`, also those not yet counted."""

    def __init__(
        self, checker: Checker, series: Iterable[Sequence[Census]], *, upcoming: bool = False
    ) -> None:
        self.checker, self.experiment, self.series = checker, checker.experiment, list(series)
        self.stages = self.experiment.protocol.stage_names
        self.rows: list[Census] = []
        first: list[int] = []
        for own in self.series:
            rows = self._with_upcoming(own) if upcoming else own
            first += [len(self.rows)] * len(rows)
            self.rows += rows
        # By row, the row at which its culture starts.
        self.first = np.array(first, dtype=np.int64)
        self.place = {(census.culture, census.day): row for row, census in enumerate(self.rows)}
        self.cases = self._cases()
        self.verdicts = checker.judge(self.cases)

    def _with_upcoming(self, series: Sequence[Census]) -> list[Census]:
        protocol, cultures, rows = self.experiment.protocol, self.experiment.cultures, []
        for census, following in pairwise([*series, None]):
            assert census is not None
            rows.append(census if census.status != "missed" else self._uncounted(census.culture, census.day))
            day = protocol.day_after(census.day)
            planned = cultures[census.culture].runs_on(day) and day <= (protocol.last_day or day)
            if planned and (following is None or following.day > day):
                rows.append(self._uncounted(census.culture, day))
        return rows

    def _uncounted(self, culture: str, day: int) -> Census:
        number, nothing = self.experiment.protocol.census_of(day), dict.fromkeys(self.stages)
        rates = self.experiment.treatment(culture, day).rates_at(number)
        version = self.experiment.version_on(day).number
        return Census(
            culture, number, day, "void", nothing, nothing, nothing, rates=rates, protocol_version=version
        )

    def _cases(self) -> Cases:
        rows, protocol, steps = self.rows, self.experiment.protocol, range(1, self.checker.lags + 2)
        days_before = {
            day: [protocol.day_before(day, back) for back in steps] for day in {row.day for row in rows}
        }
        earlier = [[self.place.get((row.culture, day), -1) for day in days_before[row.day]] for row in rows]
        # By row, the rows one census earlier, two earlier and so on; -1 where there is none.
        self.earlier = np.array(earlier, dtype=np.int64).reshape(len(rows), len(steps))
        previous = [rows[row] if row >= 0 and rows[row].status == "done" else None for row, *_ in earlier]
        states = self._returned()[self.earlier]
        if self.checker.start_empty:
            first_days = np.array([self.experiment.cultures[row.culture].first_day for row in rows])
            days = np.array([days_before[row.day] for row in rows]).reshape(self.earlier.shape)
            states[days < first_days[:, None]] = 0
        even = {
            day: days == [day - back * protocol.interval_days for back in steps]
            for day, days in days_before.items()
        }
        one_step = [
            before is not None and even[now.day] and self._left_alone(now, before)
            for now, before in zip(rows, previous, strict=True)
        ]
        return Cases(rows, previous, states, np.array(one_step, dtype=bool))

    def _returned(self) -> Array:
        """By row, with a last one of NaN. A stage that does not exist yet has no animals."""
        protocol = self.experiment.protocol
        returned = as_array([*(census.returned for census in self.rows), {}], self.stages)
        for column, stage in enumerate(self.stages):
            if begins := protocol.counting_of(stage).from_census:
                returned[:-1][[census.number < begins for census in self.rows], column] = 0
        return returned

    def _left_alone(self, census: Census, previous: Census) -> bool:
        """Whether no animals could come or go between two censuses, and no shift kept them further apart."""
        experiment = self.experiment
        patch = experiment.cultures[census.culture].landscape
        if patch and experiment.treatment(census.culture, census.day).gates_at(census.number):
            return False
        if experiment.shifts:
            now, then = (experiment.due_date(census.culture, day) for day in (census.day, previous.day))
            return not (now and then and (now - then).days > _STRETCHED * (census.day - previous.day))
        return True

    def before(self, row: int, most: int) -> list[Census]:
        """The culture's censuses before a row, the latest last."""
        return self.rows[max(self.first[row], row - most) : row]

    def origin(self, row: int) -> str:
        """The sentence that says what a row's forecast rests on."""
        forecaster = self.checker.forecasters(self.rows[row].culture, self.rows[row].day)
        return forecaster if isinstance(forecaster, str) else f"Forecast from {forecaster.origin}."

    def bands(self, rows: Sequence[int]) -> list[dict[str, Band]]:
        """For each row, the forecast of each stage that has one."""
        outlook = self.verdicts.outlook.take(list(rows))
        low, high = outlook.counts_at(np.array([-INTERVAL, INTERVAL])[:, None, None]).tolist()
        return [
            {stage: Band(*band) for stage, *band in zip(self.stages, *row, strict=True) if band[0] >= 0}
            for row in zip(outlook.expected.tolist(), low, high, strict=True)
        ]


def as_array(counts: Iterable[Counts | Mapping[str, int]], stages: Sequence[str]) -> Array:
    """A row for each, with NaN for a missing count."""
    flat = [row.get(stage) for row in counts for stage in stages]
    return np.array(flat, dtype=float).reshape(-1, len(stages))
