"""Which elapsed day a week, day or census number means."""

from numbers import Real
from typing import TypedDict

from labdb.errors import LabError
from labdb.protocol.fields import MAX_CENSUSES, MAX_DAYS
from labdb.protocol.resolved import Protocol
from labdb.words import number, when

# Weeks such as 0.57 stand for whole days.
_ROUNDING_DAYS = 0.05


class When(TypedDict, total=False):
    """A census, named by exactly one of its elapsed week, elapsed day and number."""

    week: float | None
    day: int | None
    census: int | None


def any_given(moment: When) -> bool:
    """Whether a census is named at all."""
    return any(value is not None for value in moment.values())


def day_of(protocol: Protocol, moment: When, *, past_the_end: bool = False) -> int:
    """The elapsed day of a census. Refuses one that is off the schedule, naming the nearest on it."""
    unit, value = _unit_and_value(moment)
    exact = _in_days(protocol, unit, value)
    asked, day = f"{unit.capitalize()} {number(value)}", round(exact)

    last = None if past_the_end else protocol.last_day
    last = last or _latest_possible(protocol)
    if not 0 <= exact <= last + _ROUNDING_DAYS:
        span = f"{time_name(protocol, 0)} to {time_name(protocol, last)}"
        raise LabError(f"{asked} is off the schedule, which runs from {span}.")
    if abs(exact - day) <= _ROUNDING_DAYS and (protocol.irregular or protocol.is_census_day(day)):
        return day

    if protocol.irregular:
        below, above = int(exact), int(exact) + 1
    else:
        below = protocol.day_of(protocol.census_of(int(exact)))
        above = protocol.day_after(below)
    rhythm = "" if protocol.uneven else f": there is a census every {protocol.interval_days} days"
    nearest = f"{time_name(protocol, below)} and {time_name(protocol, above)}"
    raise LabError(f"{asked} is off the schedule{rhythm}. The nearest are {nearest}.")


def time_name(protocol: Protocol, day: int) -> str:
    """'week 6', or 'day 42' in a protocol whose censuses fall between weeks."""
    return when(day) if protocol.time_unit == "week" else f"day {day}"


def span_in_words(first: int, last: int | None) -> str:
    """Elapsed days as 'weeks 2 to 40', 'days 4 to 28', 'week 6' or 'from week 42'."""
    if last is None:
        return f"from {when(first)}"
    if first == last:
        return when(first)
    if first % 7 == last % 7 == 0:
        return f"weeks {first // 7} to {last // 7}"
    return f"days {first} to {last}"


def _unit_and_value(moment: When) -> tuple[str, float]:
    if strange := moment.keys() - When.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(strange)}'")
    given = [(unit, value) for unit, value in moment.items() if value is not None]
    if len(given) != 1:
        raise LabError("Say which census with exactly one of week, day and census.")
    unit, value = given[0]
    if not (isinstance(value, Real) and -1e9 < float(value) < 1e9):
        raise LabError(f"That {unit} is not on the schedule: it must be a number from 0 up.")
    return unit, float(value)


def _in_days(protocol: Protocol, unit: str, value: float) -> float:
    if unit != "census":
        return value * 7 if unit == "week" else value
    if protocol.irregular:
        raise LabError("These cultures were counted at irregular times. Name the census by its day or week.")
    whole, part = divmod(value, 1)
    below, above = protocol.day_of(int(whole)), protocol.day_of(int(whole) + 1)
    return below + part * (above - below)


def _latest_possible(protocol: Protocol) -> int:
    return MAX_DAYS if protocol.irregular else min(MAX_DAYS, protocol.day_of(MAX_CENSUSES))
