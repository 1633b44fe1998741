"""From the times in a file to the experiment's elapsed days."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer.plan.plan import DAYS_IN
from labdb.importer.reading import Reading
from labdb.importer.rows.row import Row
from labdb.protocol.fields import MAX_DAYS
from labdb.words import amount

# The name of a protocol that was made from a file.
IMPLIED = "imported"
_PER_YEAR = {"month": 12, "year": 1}


def is_implied(experiment: Experiment) -> bool:
    """Whether its protocol was made from files and never amended, so that another file may extend it."""
    return all(version.protocol.name == IMPLIED and not version.from_day for version in experiment.versions)


def series_of(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Each culture's rows, in order of time."""
    series = defaultdict(list)
    for row in rows:
        series[row.culture].append(row)
    for own in series.values():
        own.sort(key=attrgetter("time"))
    return series


def first_date(reading: Reading) -> dt.date | None:
    """The earliest time, if the times are those of the calendar."""
    unit = reading.plan.unit
    if unit != "date" and unit not in _PER_YEAR:
        return None
    earliest = min(map(attrgetter("time"), reading.rows))
    if unit == "date":
        return dt.date.fromordinal(int(earliest))
    if 1800 <= earliest // _PER_YEAR[unit] <= 2200:
        year, month = divmod(int(earliest), _PER_YEAR[unit])
        return dt.date(year, month + 1, 1)
    return None


def commonest_gap(reading: Reading) -> int | None:
    """In days. Numbered censuses have one only if their dates are given too."""
    unit = reading.plan.unit
    if unit == "census":
        dated = series_of(row for row in reading.rows if row.date).values()
        steps = (pair for rows in dated for pair in pairwise(rows) if pair[1].time - pair[0].time == 1)
        gaps = Counter((b.date - a.date).days for a, b in steps if a.date and b.date)
    else:
        times = defaultdict(list)
        for row in reading.rows:
            times[row.culture].append(row.time)
        # Most cultures share their schedule.
        gaps = Counter()
        for schedule, cultures in Counter(tuple(sorted(own)) for own in times.values()).items():
            for before, after in pairwise(schedule):
                gaps[round((after - before) * DAYS_IN.get(unit, 1))] += cultures
    return min((gap for gap in gaps if 0 < gap <= MAX_DAYS), key=lambda gap: (-gaps[gap], gap), default=None)


def set_days(experiment: Experiment, reading: Reading, stored: Iterable[Census]) -> dict[str, int]:
    """Give each row its elapsed day, and return the days by which new cultures are counted later."""
    unit, protocol, offsets = reading.plan.unit, experiment.protocol, {}
    if reading.options.interval not in (None, protocol.interval_days):
        raise LabError(
            f"{experiment.name} has a census every {protocol.interval_days} days. Give no interval."
        )
    if unit == "date":
        offsets = _days_from_dates(experiment, reading, stored)
    else:
        origin = 0
        if first_date(reading):
            start = _start(experiment, reading)
            origin = start.year if unit == "year" else 12 * start.year + start.month - 1
        times = set(map(attrgetter("time"), reading.rows))
        if unit == "census":
            days = {time: protocol.day_of(int(time)) for time in times}
        else:
            days = {time: round((time - origin) * DAYS_IN[unit]) for time in times}
        for row in reading.rows:
            row.day = days[row.time]
    if not all(0 <= day <= MAX_DAYS for day in set(map(attrgetter("day"), reading.rows))):
        _refuse_out_of_range(experiment, reading)
    return offsets


def _refuse_out_of_range(experiment: Experiment, reading: Reading) -> None:
    early = f"This census is before the start, {reading.options.start or experiment.start}. Check its time."
    late = "This census is past the limit of 100 years. Check its time."
    for row in reading.rows:
        if not 0 <= row.day <= MAX_DAYS:
            reading.refuse(row, early if row.day < 0 else late, "schedule", reading.plan.time)
    reading.rows = [row for row in reading.rows if 0 <= row.day <= MAX_DAYS]


def _start(experiment: Experiment, reading: Reading) -> dt.date:
    start = reading.options.start or experiment.start
    if start is None:
        raise LabError(
            f"{experiment.name} has no start date to count from.",
            WayOut("Give the date of week 0", start=...),
        )
    return start


def _days_from_dates(experiment: Experiment, reading: Reading, stored: Iterable[Census]) -> dict[str, int]:
    start, interval = _start(experiment, reading), experiment.protocol.interval_days
    slack = _slack(experiment, reading)
    placed = (
        {(census.culture, census.date): census.day for census in stored} if is_implied(experiment) else {}
    )
    offsets, moved = {}, 0
    for name, rows in series_of(reading.rows).items():
        days = [int(row.time) - start.toordinal() for row in rows]
        if name in experiment.cultures:
            offset = experiment.cultures[name].day_offset
        else:
            is_steady = len(days) > 1 and len({day % interval for day in days}) == 1
            offset = offsets[name] = days[0] % interval if is_steady else 0
        for row, elapsed in zip(rows, days, strict=True):
            row.date, day = dt.date.fromordinal(int(row.time)), elapsed - offset
            nearest, off_by = _nearest_census(experiment, name, day)
            row.day = placed.get((name, row.date), nearest if off_by <= slack else day)
            moved += row.day != day and off_by > 0
    if moved:
        remark = f"Put at the nearest census, with the real date kept: {amount(moved, 'counts')}."
        reading.table.remarks.append(remark)
    return offsets


def _slack(experiment: Experiment, reading: Reading) -> int:
    """A schedule holds even where a count was late: wholly if it was planned, a little if it was inferred."""
    interval = experiment.protocol.interval_days
    is_regular = bool(experiment.cultures) and not experiment.protocol.irregular
    if reading.options.interval or (is_regular and not is_implied(experiment)):
        return interval
    return interval // 4 if is_regular else 0


def _nearest_census(experiment: Experiment, culture: str, day: int) -> tuple[int, int]:
    """The census that was due nearest to a day of the culture's own calendar, and how far off it was."""
    protocol, interval = experiment.protocol, experiment.protocol.interval_days
    if (protocol.uneven or experiment.shifts) and culture in experiment.cultures and experiment.start:
        date = experiment.start + dt.timedelta(day + experiment.cultures[culture].day_offset)
        reach = interval + sum(abs(shift.days) for shift in experiment.shifts)
        near = protocol.days_between(max(day - reach, 0), day + reach)
        off_by = {own: abs(((experiment.due_date(culture, own) or date) - date).days) for own in near}
        nearest = min(reversed(off_by), key=off_by.__getitem__, default=day)
        return nearest, off_by.get(nearest, 0)
    nearest = (day + interval // 2) // interval * interval
    return nearest, abs(nearest - day)
