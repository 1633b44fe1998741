"""Times that go by the calendar and the clock: in several columns, or starting again at New Year."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise

from labdb.advice import WayOut
from labdb.importer.cells.numbers import number_in, rough_number
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import Series, numbers_in, times_in
from labdb.importer.plan.times import unit_of
from labdb.importer.vocabulary.roles import CULTURES, DESIGN, TIMES, folded

_CLOCK = re.compile(r"(?<![0-9:+-])([0-9]{1,2}):([0-9]{2})[0-9:.]* ?([ap]m)?", re.IGNORECASE)
_LENGTH_OF_A_YEAR = {"week": 53, "day": 366}


def join_date(draft: Draft) -> None:
    """Beside a year and a month, 'Day' is the day of the month, and not the days elapsed."""
    table = draft.table
    found = {folded(table.words[i]): i for i in draft.free()}
    if draft.options.time or "month" not in found:
        return
    if "day" not in found:
        if "year" in found and not draft.free(*TIMES):
            parts = [table.columns[draft.take(found[part], "part of the date")] for part in ("year", "month")]
            table.append("month", ["-".join(pair).strip("-") for pair in zip(*parts, strict=True)])
        return
    days = [number_in(text) for text in draft.values(found["day"])]
    if not all(day is not None and 1 <= day <= 31 for day in days):
        return
    if "year" in found:
        parts = [table.columns[draft.take(found[p], "part of the date")] for p in ("year", "month", "day")]
        dates = [
            "-".join((year, month, day) if month.isdigit() else (day, month, year)).strip("-")
            for year, month, day in zip(*parts, strict=True)
        ]
        table.append("date", dates)
    elif len(draft.free(*TIMES)) > 1:
        draft.take(found["day"], "ignored")
    else:
        name = table.name(found["day"])
        raise draft.ask(
            f"'{name}' may be the day of the month. If so, add a column Year.",
            WayOut("If it is the days elapsed, take it as the time", time=name),
            columns=[found["day"]],
        )


def join_year(draft: Draft, times: list[int]) -> bool:
    """If dates are asked for, make them of a year and its weeks or days."""
    years = _years(draft)
    unit = unit_of(draft, times[0]) if times and years and draft.options.unit == "date" else None
    if unit not in _LENGTH_OF_A_YEAR:
        return False

    def date(year: str, number: str) -> str:
        try:
            if unit == "week":
                return dt.date.fromisocalendar(int(year), int(number), 1).isoformat()
            return dt.datetime.strptime(f"{year} {number}", "%Y %j").date().isoformat()
        except (ValueError, OverflowError):
            return f"{unit} {number} of {year}" if year or number else ""

    parts = [draft.table.columns[draft.take(i, "part of the date")] for i in (years[0], times[0])]
    draft.table.append("date", list(map(date, *parts)))
    return True


def _years(draft: Draft) -> list[int]:
    return [i for i in draft.free() if draft.hint(i) == "year" and len(draft.values(i)) > 1]


def join_clock(draft: Draft, times: list[int]) -> bool:
    """If numbered censuses are asked for, make elapsed hours of days and the hours within them."""
    found = _hours_of(draft, times[0]) if times and draft.options.unit == "census" else None
    names = [*draft.culture, *draft.free(*CULTURES, *DESIGN, "stage")]
    if found is None or not _share_days(draft, found[1], names):
        return False
    column, hours = found
    start = min(filter(None, hours), default=0) if unit_of(draft, times[0]) == "date" else 0
    draft.roles |= dict.fromkeys([*times, column], "part of the time")
    cells = zip(hours, draft.table.columns[times[0]], strict=True)
    draft.table.append("hours", [text if hour is None else str(round(hour - start)) for hour, text in cells])
    return True


def _hours_of(draft: Draft, time: int) -> tuple[int, Sequence[float | None]] | None:
    """The column that has the time of day, and each row's time in hours."""
    if unit_of(draft, time) not in ("date", "day"):
        return None
    clocks = [i for i in range(len(draft.table.words)) if draft.role(i) == "time" or draft.hint(i) == "hour"]
    for column in (time, *clocks):
        hours = {text: _hour_in(text, is_bare=draft.hint(column) == "hour") for text in draft.values(column)}
        if len(set(hours.values())) > 1 and None not in hours.values():
            pairs = zip(times_in(draft, time), map(hours.get, draft.table.columns[column]), strict=True)
            return column, [None if day is None or hour is None else 24 * day + hour for day, hour in pairs]
    return None


def _hour_in(text: str, *, is_bare: bool) -> float | None:
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
        return hour + int(clock[2]) / 60
    number = rough_number(text) if is_bare else None
    return number if number is not None and 0 <= number <= 24 else None


def _share_days(draft: Draft, hours: Sequence[float | None], key: list[int]) -> bool:
    """Whether more than a tenth of the censuses are at another hour of a day that has one already."""
    names = [draft.table.columns[i] for i in key]
    by_day = set(zip(((hour or 0) // 24 for hour in hours), *names, strict=True))
    by_hour = set(zip(((hour or 0) // 1 for hour in hours), *names, strict=True))
    return 10 * len(by_day) < 9 * len(by_hour)


def check_hours(draft: Draft) -> None:
    """A culture that is counted several times a day as a habit cannot be kept by the day."""
    time = draft.time
    found = None if time is None or draft.twice != "slip" else _hours_of(draft, time)
    if time is not None and found and _share_days(draft, found[1], [*draft.culture, *draft.subdivisions]):
        raise draft.ask(
            "cultures are counted more than once a day, and the record's unit is the day.",
            WayOut("Keep them as numbered censuses", unit="census"),
            columns=[time, found[0]],
        )


def check_new_year(draft: Draft) -> None:
    """Weeks or days of the calendar start again at New Year, and would put January before December."""
    year = _LENGTH_OF_A_YEAR.get(draft.unit)
    if draft.time is None or not year or draft.options.is_stated("time"):
        return
    doubt = f"'{draft.table.name(draft.time)}' seems to start again at New Year."
    for column in _years(draft):
        steps = Series(draft, draft.culture).steps(numbers_in(draft.table.columns[column]))
        if min(steps, default=0) < 0:
            way_out = WayOut(f"Make dates of it and '{draft.table.name(column)}'", unit="date")
            raise draft.ask(doubt, way_out, columns=[draft.time, column])
    numbers = sorted(filter(None, map(rough_number, draft.values(draft.time))))
    has_a_hole = any(after - before > year / 2 for before, after in pairwise(numbers))
    if not (has_a_hole and 0.85 * year < numbers[-1] <= year):
        return
    series = Series(draft, draft.culture)
    steps = series.steps(series.times, as_written=True)
    if any(step < -0.75 * year for step in steps) and sum(step > 0 for step in steps) >= series.reversals:
        raise draft.ask(f"{doubt} Count on from the start, or give dates.", columns=[draft.time])
